/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Kernel packages, unpacked into the cache and never installed. */
#pragma once

#include "common/error.h"

/*
 * An unpacked kernel is a folder with the file KERNEL_READY, which QEMU can load, and the
 * package's boot/ and lib/modules/.
 */
#define KERNEL_READY "powercut-kernel"

/* The kernel of this name keeps the drivers that libguestfs needs, too. */
#define KERNEL_OF_APPLIANCE "appliance"

/* Returns the folder for the kernel called @name, whether or not it is there. */
char *kernel_cache_path(const char *name);

/* Unpacks packages, which together hold one kernel, as @name. Returns its folder. */
char *kernel_cache_add(const char *name, const char *const *debs, GError **error);

/* Returns the folder of a user's package, unpacking it the first time. */
char *kernel_cache_deb(const char *deb, GError **error);

/* Whether a kernel in the cache has all that is kept nowadays. One that has not is unpacked again.
 */
bool kernel_cache_is_whole(const char *path);
