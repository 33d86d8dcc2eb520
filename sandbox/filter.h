/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which system calls a program in the sandbox has, and which the sandbox makes for it. */
#pragma once

#include <linux/filter.h>

/* Whatever a command opens of the image gets one of these descriptors, which it cannot copy or map.
 */
#define FIRST_IMAGE_FD 256
#define IMAGE_FDS 64

/* As the last of six arguments, this says that a read of the image has been listed. */
#define READ_IS_LISTED 0x6c69737465642121

/* A descriptor of the image stands here once the server keeps its position. */
#define POSITION_IS_KEPT (1L << 40)

/* The build has rules.c write these, since that takes longer than a guest's boot. */
extern const struct sock_fprog filter_for_command, filter_for_kernel;
