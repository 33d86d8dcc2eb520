/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel modules that a guest loads. */
#pragma once

#include "kernels/kernel.h"
#include "vm/cpio.h"
#include "vm/machine.h"

/*
 * Adds the drivers of @machine and @names, with all that they depend on, and the list that init
 * loads. A name that the kernel has no module for is taken to be built in. A path is a module of
 * the user's.
 */
bool modules_add(Cpio *cpio, const Machine *machine, char *const *names, GError **error);
