/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What examining one image showed, and the crashes that lead to it. */
#pragma once

#include "common/hash.h"
#include "model/tree.h"

/* The steps of an examination, in their order; and two names that stand beside them. */
typedef enum {
    STEP_PREPARE,
    STEP_REPAIR,
    STEP_MOUNT,
    STEP_DUMP,
    STEP_OUTCOME,
    STEP_CHECK,
    STEP_WRITECHECK,
    STEP_UNMOUNT,
    STEP_FSCK,
    STEP_EMPTY,
    STEP_HOST,   /* among times: all that the guest's steps did not take */
    STEP_KERNEL, /* among logs */
    STEP_COUNT
} Step;

extern const char *const step_names[STEP_COUNT + 1];

/* What each printed, or NULL. */
typedef struct {
    const char *of[STEP_COUNT];
} Logs;

typedef struct {
    double of[STEP_HOST + 1];
} StepSeconds;

/* How one image by itself breaks a property. */
typedef struct {
    const char *path, *found;
    Texts more; /* all else that was said */
} Complaint;

/* NULL for a property that holds. */
typedef struct {
    const Complaint *of[PROPERTY_COUNT];
} Complaints;

/* Power cuts that are judged alike. Each pair is of the first of them, and of the last. */
typedef struct {
    const char *writes; /* an image that they leave, as text */
    uint32_t latest;    /* the last instant at which that image arises, which decides $CHECKPOINT */
    uint32_t instants[2];
    uint32_t steps; /* how many calls had begun */
    uint32_t checkpoints[2], promises[2];
    uint32_t
        intact; /* one of their images has all that it uses of the writes before so many promises */
    bool reordered;      /* each uses a write, and the absence of an earlier one */
    bool final;          /* the workload may have ended */
    bool lacks_recovery; /* not stored: each lacks a write of the recovery before the workload */
    uint32_t branch;     /* whose trace all this is of, from 1; or 0 for the job's own */
} Crash;

typedef LIST(Crash) Crashes;

/* Whether a write is missing that was sent before that promise. The set-up's is the 0th. */
static inline bool crash_is_unflushed(const Crash *crash, uint32_t promise)
{
    return crash->lacks_recovery || crash->intact < promise;
}

typedef struct {
    Tree tree;
    Complaints broken;
    const char *outcome; /* of a litmus test, which counts as part of `check`; or NULL */
    Logs logs;

    /* From observation_identify(). */
    Hash hash;         /* of all that is above but the logs, and the complaints' numbers */
    const char *state; /* its id. `check` depends on when the power was cut, and this does not */

    double images;
    uint64_t found_at; /* the number of the examination */
    Crashes crashes;   /* none if it is only the state before the workload, or after */
} Observation;

typedef LIST(Observation) Observations;

/* What a freshly booted guest made of a crash. */
typedef struct {
    const char *writes;
    uint32_t latest;
    const char *state;
    Complaints broken;
    Logs logs;
} Confirmation;

typedef LIST(Confirmation) Confirmations;
