/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command that starts a guest in QEMU. */
#pragma once

#include "protocol/device.h"
#include "vm/machine.h"

/* Its descriptors beyond those of any device. */
enum { QEMU_SNAPSHOT = DEVICE_FD_END, QEMU_MONITOR };

/* The second needs both of those, and the third the first. */
typedef enum { START_PLAIN, START_TO_SAVE, START_FROM_SNAPSHOT } Start;

/* Returns the path of the patched QEMU: $POWERCUT_QEMU, or the one that came with powercut. */
char *qemu_find(GError **error);

GStrv qemu_command(const Machine *machine, Start start, GError **error);
