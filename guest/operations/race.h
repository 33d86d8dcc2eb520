/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An operation that follows a hold runs in a thread of its own, until a release waits for it. */
#pragma once

#include "guest/operations/operation.h"

/* Returns once a task is held, or @op has ended; or else why it has not begun. */
const char *race_begin(const Operation *hold, const Operation *op, int *descriptors);

bool race_is_on(void);

/* The first thread is about to perform @op. */
void race_note(const Operation *op);

/* Returns the operation of the race if there was one and it has failed, with errno. */
const Operation *race_end(int *descriptors);
