/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's timers are off. These fire in their place, where the host has planned it. */
#pragma once

#include <stdint.h>

/* Takes the argument of ACTION_TIMERS, for the next workload. */
void timers_plan(const char *plan);

/* The call with this number has ended. @file is our descriptor of what it has changed, or -1. */
void timers_after(uint32_t step, int file);

/* The workload has ended, and the plan with it. */
void timers_finish(void);

/* Sees an ioctl begin. No timer fires in a frozen file system. */
void timers_note_ioctl(uint32_t request);
