/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Examines the images that an algorithm offers, in several guests at a time. */
#pragma once

#include "imagegen/algorithm.h"
#include "model/stages.h"
#include "tester/examine.h"

/* An image that needed an examination: it is unlike all before it, in what its recovery used. */
typedef struct {
    Crash crash;
    const char *state;
} Representative;

typedef LIST(Representative) Representatives;

typedef struct {
    const Algorithm *algorithm;
    const Plan *plan;
    uint64_t *progress;               /* optional: counts examinations, atomically */
    unsigned guests;                  /* how many it may use at a time */
    int64_t deadline;                 /* unless 0, only the first examination begins later */
    bool spread;                      /* see Generation */
    bool references;                  /* observe the states before and after, too */
    Representatives *representatives; /* optional: gets them, in the order of their examinations */
} Exploration;

/* Sets the observations of @examined, in @arena, and all that comes before them. */
bool explore(Arena *arena, const Examiner *examiner, const Exploration *exploration,
             Examined *examined, GError **error);
