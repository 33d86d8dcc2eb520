/* A bzImage or a vmlinux, and the form of it that boots fastest. */
#pragma once

#include "common/error.h"

/*
 * Returns what QEMU should load for the kernel at @path, and its release. That is the unpacked
 * ELF file wherever it can be entered directly (PVH): decompressing takes seconds in emulation.
 */
GBytes *kernel_image_read(const char *path, char **release, GError **error);
