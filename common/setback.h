/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The failures of something that many jobs need, such as a base image or a guest's boot. A failure
 * may pass, so it is no result: the next job tries again. Only where that keeps costing time do the
 * jobs of a while get the last error at once. The caller locks.
 */
#pragma once

#include "common/error.h"

typedef struct {
    GError *error;
    unsigned count;
    int64_t wasted, until; /* monotonic microseconds, as all times here */
} Setback;

/* Notes an attempt from @start to @end that failed with @error. */
void setback_note(Setback *setback, const GError *error, int64_t start, int64_t end);

/* Whether another attempt at @now is not worth its time. If so, sets @error to the last one. */
bool setback_holds(const Setback *setback, int64_t now, GError **error);

void setback_clear(Setback *setback);
