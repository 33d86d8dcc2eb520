/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Takes a campaign's scripts through the driver, on one target. */
#pragma once

#include "campaign/source.h"
#include "model/campaign.h"
#include "pipeline/pipeline.h"

typedef struct {
    Resources *resources;
    const Target *target;
    const Options *options;
    unsigned wants;       /* besides those of each run */
    Reach *reach;         /* gets what each run reaches; or NULL */
    const char *skeleton; /* that waivers see of each test; or NULL for its own */
} Testbed;

static inline Waivers testbed_waivers(const Testbed *bed)
{
    return bed->options->plan.strict ? (Waivers){0} : bed->resources->waivers;
}

/* Returns a result in @arena, which says so if the test was skipped or could not be run. */
Result testbed_run(Arena *arena, const Testbed *bed, const char *name, const char *path,
                   const char *script, unsigned wants);

/* The same, but tries a few times, since an error may pass. */
Result testbed_insist(Arena *arena, const Testbed *bed, const char *name, const char *path,
                      const char *script, unsigned wants);

/* As pipeline_list_places(). */
Texts testbed_list_places(Arena *arena, const Testbed *bed, const TestCase *test);

/* Whether a result says nothing about its test, since an error came first. */
static inline bool result_has_erred(const Result *result)
{
    return result->status == STATUS_ERROR && !result->unstable.count;
}

/* Returns the row for the @result of @item, on the target of that index. */
WorkloadResult testbed_row(const Result *result, uint32_t target, const Item *item, double seconds);
