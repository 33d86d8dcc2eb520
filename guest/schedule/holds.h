/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The recorder's side of the commands hold and release. */
#pragma once

#include "guest/recorder/tracee.h"

/* Returns the answer to a helper's call from HELPER_HOLD on. */
long holds_helper(Tracee *tracee);

void holds_note_exit(pid_t pid, int status);

/* Whether the process that has just stopped is the one whose call is to be held, or one of its. */
bool holds_is_stopped(pid_t pid);

/* The workload has returned. */
void holds_end(void);
