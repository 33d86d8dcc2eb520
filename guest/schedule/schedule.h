/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Has the next task that comes to a place in the kernel held there, while others run. */
#pragma once

#include "protocol/operations.h"

#include <stdbool.h>
#include <stdint.h>

#define SCHEDULE_POLL_MICROSECONDS 2000

/*
 * Begins a race, for @what is about to run from that @line. Without a @place it holds nothing, and
 * lists the places. Returns NULL, or why it cannot.
 */
const char *schedule_begin(const char *place, const char *what, uint32_t line);

/* While the recorder looks at the file system, nothing that the kernel does counts. */
void schedule_pause(bool paused);

/* Whether no task has come to the place yet; and that none is to be held if one still does. */
bool schedule_is_armed(void);
void schedule_disarm(void);

/* @what, which must last, is about to run beside the task that may be held. */
void schedule_note(const char *what);

/* Each lets that go on, if a race has begun. The second also tells the host how it has gone. */
void schedule_release(void);
void schedule_end(void);
