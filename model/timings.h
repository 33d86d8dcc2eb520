/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * When the kernel's timers may fire during a workload. Everything here is worked out from the
 * history of a trace in which none has.
 *
 * A place is the moment after a call that has changed something. One trace can fire at many
 * places, since the power may be cut between any two. The timings come in this order:
 *
 * 1. A commit at every place.
 * 2. A commit, write-back and another commit at every place.
 * 3. Write-back at every place, and one commit at the end. Without a journal, both come only at
 *   the end.
 * 4. For each write that a later change could overtake: everything is written and committed but
 *   that write's file.
 * 5. A single commit, where something else reaches the disk after it. Of three files or more, each
 *   one alone. Write-back and a commit at just one later place.
 *
 * A trace fires at 32 places at most, from all over the workload.
 *
 * With `on`, those of step 5 are traced only up to the fifth, and 3 of a workload of over 100
 * calls. They share 192 examinations, or twice those of the first trace. They start from the disk
 * that `setup` has left; if one then behaves otherwise or looks wrong, it is traced again after
 * the real `setup`.
 */
#pragma once

#include "model/history.h"
#include "model/trace.h"
#include "protocol/agent.h"

/* One way for them to fire, which takes a trace of its own. */
typedef struct {
    LIST(WireFiring) firings;
    uint32_t from; /* before this call it leaves nothing that another timing does not */
} Timing;

typedef LIST(Timing) Timings;

typedef struct {
    size_t most;
    size_t few; /* one with a single commit, or that tells as little, only among the first few */
    bool unordered; /* with no journal, write-back is a commit too, and may end in a flush */
} TimingChoice;

/* Returns the most telling first. @wanted gets how many there are in all. */
Timings timings_list(Arena *arena, const History *history, const Trace *trace, TimingChoice choice,
                     uint64_t *wanted);

/*
 * "a commit after rename(), before the data of marker.tmp was written": the last firing that a
 * crash has met, after so many @steps of the @history that @timing has given. @path is what is
 * damaged.
 */
const char *timing_describe(Arena *arena, const Timing *timing, const History *history,
                            uint32_t steps, const char *path);
