/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How much of a trace's crash images a run has covered. */
#pragma once

#include "common/arena.h"

/* What is certain to have been covered. Each includes those before it. */
typedef enum {
    COVERAGE_NONE,
    COVERAGE_PREFIXES,
    COVERAGE_EACH_DROPPED,
    COVERAGE_EACH_ALONE,
    COVERAGE_PAIRS,
    COVERAGE_TRIPLES,
    COVERAGE_EXHAUSTIVE,
    COVERAGE_COUNT
} Coverage;

extern const char *const coverage_names[COVERAGE_COUNT + 1];

/* What became of torn writes. */
typedef struct {
    uint64_t size; /* of the blocks */
    uint64_t examined;
    uint32_t writes;    /* how many a crash can tear */
    uint32_t file_data; /* of those, how many hold only file data */
    uint32_t too_large; /* and how many were left whole, since there are too many blocks */
    Coverage coverage;  /* over the blocks of all of them */
    Coverage structure; /* over the blocks of the others, while file data lands whole */
    bool data_sampled;  /* all images of sample_tears() are covered */
} Tears;

/* What a result covers of whole writes, or of torn ones. */
typedef struct {
    const char *text;
    bool by_blocks; /* else it has only the size, what was examined, and the coverage */
    Tears tears;
} CoveredPart;

typedef struct {
    CoveredPart whole, torn;
} Covered;

/*
 * Takes the @coverage of the algorithm's own pass; and the @tears after it, or else the size of the
 * @pieces that it had itself, or neither.
 */
Covered coverage_describe(Arena *arena, Coverage coverage, uint64_t examined, const Tears *tears,
                          uint64_t pieces);

/* The one word for both: exhaustive only if the @tears, which may be NULL, are too. */
Coverage coverage_overall(Coverage coverage, const Tears *tears);
