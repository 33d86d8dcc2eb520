/* Examines the images that an algorithm offers, in as many guests as the pool has. */
#pragma once

#include "imagegen/algorithm.h"
#include "tester/examine.h"

typedef struct {
    const Algorithm *algorithm;
    uint64_t budget, seed;
    unsigned permutations;
    bool prune;
    uint64_t *progress; /* optional: counts examinations, atomically */
} Exploration;

/* Returns the job's observations and what they cover: see observations.json in docs/formats.md. */
json_t *explore(const Examiner *examiner, const Exploration *exploration, GError **error);
