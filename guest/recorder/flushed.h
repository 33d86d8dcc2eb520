/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a program has stored through a mapping with MAP_SYNC, and flushed and fenced, is a promise.
 * The emulated persistent memory tells which cache lines those are.
 */
#pragma once

#include "guest/recorder/tracee.h"

/* The tracee is about to map a file that it can store to. */
void flushed_note_mapping(Tracee *tracee, const struct stat *stat);

/* Reports the promise, if there is a new one. Comes before each call that the recorder sees. */
void flushed_poll(void);

void flushed_forget(void);
