/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows one system call of the workload, whose arguments are in @tracee. */
#pragma once

#include "guest/recorder/tracee.h"

/*
 * Returns false if @call can neither change nor sync the file system under test. Otherwise it is
 * now the tracee's call, with its claim, and is to be entered or abandoned.
 */
bool calls_prepare(Tracee *tracee, const Call *call);
void calls_abandon(Tracee *tracee);
void calls_enter(Tracee *tracee);

/* Reports what the call did, if there is one. @result may be -errno, or RESULT_KILLED. */
void calls_leave(Tracee *tracee, int64_t result);
