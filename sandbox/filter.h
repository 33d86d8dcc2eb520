/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which system calls a command in the sandbox has, and which the sandbox makes for it. */
#pragma once

#include <seccomp.h>
#include <stdbool.h>

/* Whatever it opens of the image gets one of these descriptors, which it cannot copy or map. */
#define FIRST_IMAGE_FD 256
#define IMAGE_FDS 64

/* Returns NULL if that fails. */
scmp_filter_ctx filter_new(bool follow_reads);
