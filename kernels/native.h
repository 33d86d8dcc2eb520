/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A kernel's native twin: the same source built for ARCH=um. It lies in the kernel's folder, with a
 * stamp of that kernel and of the driver. One that is out of date could hide a bug, and is not
 * used.
 */
#pragma once

#include "kernels/kernel.h"

#define NATIVE_FOLDER "native"

/* Returns NULL if @kernel has none that is up to date. */
Kernel *native_open(const Kernel *kernel);

/* Stamps the one that has just been built in @kernel's folder, or takes its stamp away. */
bool native_stamp(const Kernel *kernel, GError **error);
void native_unstamp(const char *folder);
