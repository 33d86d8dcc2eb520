/* Runs a campaign: each workload on each target, skipping what its store already has. */
#pragma once

#include "campaign/minimise.h"
#include "campaign/recipe.h"
#include "campaign/store.h"
#include "common/process.h"

/* For other threads to read, atomically. A trial is one workload on one target. */
typedef struct {
    uint64_t total, stored,
        failed;          /* trials: of this shard; of those, with a result; with findings */
    uint64_t run;        /* since this start */
    uint64_t minimising; /* groups that wait for their reproducers */
} HuntProgress;

typedef struct {
    Store *store;
    HuntProgress progress;
    int64_t started, deadline; /* monotonic */
    /* private */
    Lab *lab;
    Work work;
    TempDir *scratch;
    Minimiser *minimiser;
    GMutex lock;
    GError *error;
    unsigned errors_in_a_row;
} Hunt;

/* Starts the campaign in the folder of --out, or opens it again. */
Hunt *hunt_open(char *const *tests, const json_t *options, GError **error);
void hunt_free(Hunt *hunt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Hunt, hunt_free)

/* Goes on until the end, or until --time is up. */
bool hunt_run(Hunt *hunt, GError **error);
