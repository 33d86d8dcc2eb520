/* Examines the images that an algorithm offers, in several guests at a time. */
#pragma once

#include "imagegen/algorithm.h"
#include "tester/examine.h"

typedef struct {
    const Algorithm *algorithm;
    uint64_t budget, seed;
    unsigned permutations;
    bool prune;
    uint64_t *progress; /* optional: counts examinations, atomically */
    unsigned guests;    /* how many it may use at a time */
    bool references;    /* observe the states before and after, too */
} Exploration;

/* Returns the job's observations and what they cover: see observations.json in docs/formats.md. */
json_t *explore(const Examiner *examiner, const Exploration *exploration, GError **error);
