/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The records of one promise: its beginning, what it is about, and its end. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/* What is promised is as it is now. mappings_watch() comes first, and before the sync. */
void promise_begin(Tracee *tracee);

/* @path is a link of /proc. With an @end of 0 it is about the whole file. */
void promise_file(const Tracee *tracee, const char *path, uint64_t start, uint64_t end);
void promise_name(const Tracee *tracee, const TraceeName *name);
void promise_claim(const Tracee *tracee, const char *relative);
void promise_tree(const Tracee *tracee);

/* Ends that of a helper command, which counts as a checkpoint. */
void promise_end_checkpoint(Tracee *tracee, const char *command);

/* Ends that of a program's own @call, which promises as much as @like, thanks to @with or "". */
void promise_end_call(Tracee *tracee, const char *like, const char *call, const char *with);

/* All the records of a checkpoint that only tells what has been @acknowledged. */
void promise_nothing(const Tracee *tracee, const char *acknowledged, size_t size);
