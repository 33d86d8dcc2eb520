/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds a small guest kernel from a source tree, with the fragments of kernel-config/, and its
 * native twin. */
#pragma once

#include "common/error.h"

typedef struct {
    const char *source; /* or debian:VERSION, of which only the twin is built */
    const char *output; /* NULL for a folder in the cache */
    bool debug, native;
    const char *const *fragments; /* more of the user's; may be NULL */
} KernelBuild;

/* Returns the build tree, for --kernel. The source tree is left as it is. */
char *kernel_build(const KernelBuild *build, GError **error);
