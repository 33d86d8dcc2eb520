/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Compressed files and Debian packages, through libarchive. */
#pragma once

#include "common/error.h"

/* Decompresses @bytes, whatever their format, or copies them if they are not compressed. */
GBytes *unpack_bytes(const void *bytes, size_t size, GError **error);
GBytes *unpack_file(const char *path, GError **error);

/* Writes a tar, zip or cpio file, compressed or not, as the plain tar file @tar. */
bool unpack_to_tar(const char *path, const char *tar, GError **error);

/* Extracts the regular files of a package whose paths, without "./", @wanted accepts. */
bool unpack_deb(const char *deb, const char *folder, bool (*wanted)(const char *path),
                GError **error);
