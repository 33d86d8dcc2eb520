/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Examines the images that an algorithm offers, in several guests at a time. */
#pragma once

#include "imagegen/algorithm.h"
#include "model/stages.h"
#include "tester/examine.h"

typedef struct {
    const Algorithm *algorithm;
    const Plan *plan;
    uint64_t *progress; /* optional: counts examinations, atomically */
    unsigned guests;    /* how many it may use at a time */
    int64_t deadline;   /* unless 0, only the first examination begins later */
    bool spread;        /* see Generation */
    bool references;    /* observe the states before and after, too */
} Exploration;

/* Sets the observations of @examined, in @arena, and all that comes before them. */
bool explore(Arena *arena, const Examiner *examiner, const Exploration *exploration,
             Examined *examined, GError **error);
