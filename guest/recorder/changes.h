/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What one system call of the workload changed. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/*
 * Holds what the tracee's call acts on, and sets what it must have to itself for its effect to be
 * seen. Returns false if it cannot change the file system under test.
 */
bool change_prepare(Tracee *tracee);

/* Reports the new state of all that it touched. Returns the range of a write that succeeded. */
WireDirty change_report(Tracee *tracee, int64_t result);
