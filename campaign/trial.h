/* A trial: one test on one target, through all stages, leaving no file behind. */
#pragma once

#include "pipeline/targets.h"

typedef enum {
    TRIAL_PROBE,    /* the result has nothing but "findings", and they are not confirmed */
    TRIAL_FINDINGS, /* its status, findings and coverage are right, but not its states */
    TRIAL_FULL,     /* as `powercut run` */
} Depth;

typedef struct {
    Lab *lab;
    const char *scratch; /* a folder */
    const Target *target;
    json_t *options;
} Bench;

/* Returns a result, which says so if the test was skipped or could not be run. */
json_t *trial_run(const Bench *bench, const char *name, const char *path, const char *script,
                  Depth depth);

/* Whether a result says nothing about its test, since an error came first. */
bool trial_has_erred(const json_t *result);

/* As trial_run(), but tries a few times, since an error may pass. */
json_t *trial_insist(const Bench *bench, const char *name, const char *path, const char *script,
                     Depth depth);

/* Fails unless each target can mount a file system and run a workload on it. */
bool trial_check(Lab *lab, const GPtrArray *targets, json_t *options, GError **error);
