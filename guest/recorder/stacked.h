/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Loop devices and overlays on top of the file system under test. Through them the kernel itself
 * changes files, with no call that we could follow.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Whether an ioctl may give a loop device its file. */
bool stacked_is_request(uint32_t request);

/* Tells the host of all that there are. Process @pid has made the newest. */
void stacked_look(pid_t pid);

/* Takes down what a test has left, which would keep the file system busy. */
void stacked_remove(void);
