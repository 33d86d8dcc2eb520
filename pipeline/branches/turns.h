/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which branches a trace has. */
#pragma once

#include "pipeline/pipeline.h"

/* Other timings of the timers or of the drive; a fault; or the crashes that leave one image, which
 * is to be recovered. */
typedef struct {
    Fault fault;
    Crashes crashes;
    const Timing *timing;
    bool reorders;
} Turn;

typedef LIST(Turn) Turns;

static inline bool turn_retraces(const Turn *turn)
{
    return turn->timing || turn->reorders;
}

/* Each such command of the workload fails alone, and then with all that follow it. */
void turns_add_failures(Arena *arena, Turns *turns, const Trace *trace, Fail kinds);

/*
 * An image for each state at each promise, and one for each recovery that reads something else.
 * Equal images are one. Those of a state that has a suspect or is not writeable are left out.
 */
bool turns_add_recoveries(Turns *turns, const JobRun *run, GError **error);

/* Returns them in an order of which any beginning is from all over the list. */
Turns turns_spread(Arena *arena, Turns turns);

const Crash *turn_latest(const Turn *turn);
bool turn_leftover(const Turn *turn, const Space *space, const Base *base, Leftover *left,
                   GError **error);
bool leftover_of_image(const Image *image, const Base *base, Leftover *left, GError **error);

/* @trace may be NULL, if the kernel died of it. */
const char *turn_describe_failure(Arena *arena, Fault fault, const Trace *trace);
