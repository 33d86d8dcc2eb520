/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A .tar.xz of texts and sparse disk images, small enough to mail. */
#pragma once

#include "common/arena.h"
#include "common/file.h"

typedef struct {
    const char *path; /* in the archive */
    const char *text; /* or NULL, for that extent of the descriptor */
    int fd;
    Extent extent;
} BundleFile;

typedef LIST(BundleFile) BundleFiles;

/* Replaces @path, as a Staged does. */
bool bundle_write(const char *path, BundleFiles files, GError **error);
