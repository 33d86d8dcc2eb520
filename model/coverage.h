/* How much of a trace's crash images a run has covered. */
#pragma once

#include "common/error.h"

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

/* A word for each, and what it covers. */
extern const char *const coverage_names[COVERAGE_COUNT + 1], *const coverage_texts[COVERAGE_COUNT];

/* What became of torn writes. */
typedef struct {
    uint64_t examined;
    uint32_t writes;    /* how many a crash can tear */
    uint32_t file_data; /* of those, how many hold only file data */
    uint32_t too_large; /* and how many were left whole, since there are too many blocks */
    Coverage coverage;  /* over the blocks of all of them */
    Coverage structure; /* over the blocks of the others, while file data lands whole */
    bool data_sampled;  /* all images of sample_tears() are covered */
} Tears;
