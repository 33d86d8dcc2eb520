/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A bzImage or a vmlinux, and the form of it that boots fastest. */
#pragma once

#include "common/error.h"

/*
 * Returns what QEMU should load for the kernel at @path. That is the unpacked ELF file wherever it
 * can be entered directly (PVH): decompressing takes seconds in emulation. @banner is what follows
 * "Linux version ", so its first word is the release.
 */
GBytes *kernel_image_read(const char *path, char **banner, GError **error);

/* Returns the upstream version that a banner, in UTF-8, names; failing that, its release. */
char *kernel_banner_version(const char *banner);
