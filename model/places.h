/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The places between a workload's calls at which a timer would find something to do. */
#pragma once

#include "model/history.h"

/* It is after a call that has changed something. */
typedef struct {
    uint32_t step, position;
    const char *call;
    uint32_t node; /* whose data that call has written, or 0 */
    uint32_t
        synced; /* the first later place by which the workload has synced that, or UINT32_MAX */
} Place;

typedef struct {
    LIST(Place) all;
    bool ends_dirty; /* no sync of everything follows the last */
} Places;

Places places_list(Arena *arena, const History *history);

/* Whether a call that writes data was under way during a sync call. */
bool places_overlap_a_sync(Arena *arena, const History *history);
