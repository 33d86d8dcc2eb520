/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reports where in the test a process is, and marks the trace there. A step is a changing call. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/* The process begins a line of the test. */
void step_at_line(Tracee *tracee, uint32_t line);

void step_begin(Tracee *tracee, const char *name);
void step_end(const Tracee *tracee);

uint64_t steps_ended(void);

/* Sends a record that begins with a WireStep. */
void step_report(ReplyType type, const Tracee *tracee, const char *text, size_t size);

/* A workload begins, whose steps count from 1. */
void steps_restart(void);

/* Tells the host of something that is not judged. It keeps each text once. */
void step_remark(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Notes that we have made a call fail. steps_refusal() has the last in words, or "". */
void step_refuse(const char *what);
const char *steps_refusal(void);
