/* Reports the calls of a workload's process, whose arguments are in @tracee, and marks the trace.
 */
#pragma once

#include "guest/initramfs/tracee.h"

/* The process begins a line of the test. */
void step_at_line(Tracee *tracee, uint32_t line);

/* Before and after a system call. In between, tracee->call is set if the call matters. */
void step_enter(Tracee *tracee, long number);
void step_leave(Tracee *tracee, int64_t result);

/* For what a helper command tells: see helpers.h. */
void step_helper(const Tracee *tracee);
