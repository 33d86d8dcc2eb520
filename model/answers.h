/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands say that give neither results nor a campaign's summary. */
#pragma once

#include "model/result.h"

/* For each thing that was found, in order: how many images had been examined by then. */
typedef LIST(uint64_t) Discoveries;

/* `compare`: one algorithm with one seed on one trace. */
typedef struct {
    const char *test, *fs, *kernel, *model, *algorithm;
    uint64_t seed;
    const char *note; /* why it is over the budget */
    bool measured;    /* it is not; else the rest is empty */
    ImageCounts images;
    uint32_t states;
    uint32_t missed; /* states that only others found */
    uint64_t until_last_state;
    uint32_t findings; /* their signatures, which no fresh guest has confirmed */
    Discoveries states_at, findings_at;
    double seconds;
    Coverage coverage;
} Comparison;

typedef LIST(Comparison) Comparisons;

/* A later one overrides an earlier one. */
typedef enum { HOLDS_SKIPPED, HOLDS_YES, HOLDS_UNKNOWN, HOLDS_NO } Holds;

extern const char *const holds_names[];

/* `guarantees`: whether one holds on one target. */
typedef struct {
    const char *name, *fs;
    KernelId kernel;
    Holds verdict;
    Texts tests; /* that have this verdict */
    double images;
    Coverage covered; /* the least of theirs */
} Guarantee;

typedef LIST(Guarantee) Guarantees;

/* `doctor` */
typedef struct {
    const char *name;
    bool ok, needed;
    const char *detail;
} Diagnosis;

typedef LIST(Diagnosis) Diagnoses;

/* `kernel list` */
typedef struct {
    const char *name;
    bool cached;
} KernelOffer;

typedef LIST(KernelOffer) KernelOffers;

/* `show`. A trace that is not of a run has no test and no fs. */
typedef struct {
    const char *test, *fs;
    const Trace *trace;
} ShownTrace;

/* `export`. A log has no state and no writes. */
typedef struct {
    const char *test, *fs, *state, *writes, *output;
    uint64_t disk_size;
    Texts drives;      /* their files, if there are several */
    const char *zones; /* the file with the write pointers of a zoned one; or NULL */
} Exported;

/* `mkbase` */
typedef struct {
    const char *output;
    uint64_t size, partition_offset, partition_size;
} MadeBase;

/* `generate --count` */
typedef struct {
    double workloads;
    bool exact;
} WorkloadCount;
