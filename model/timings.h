/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * When the kernel's timers may fire during a workload: docs/timers.md. Everything here is worked
 * out from the history of a trace in which none has.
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
