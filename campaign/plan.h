/* A plan: which crash images of a job's trace are wanted. They are made again from it whenever
 * needed. */
#pragma once

#include "campaign/job.h"
#include "imagegen/algorithm.h"

/* Returns a plan: the defaults, overridden by what @earlier and then @given say of its keys. */
json_t *plan_new(const json_t *earlier, const json_t *given);

/* A job's trace, opened under a plan. */
typedef struct {
    Trace *trace;
    Base *base;
    Space *space;
    const Algorithm *algorithm;
} Opened;

bool plan_open(Opened *opened, const Job *job, const json_t *plan, const char *bases,
               GError **error);
void opened_clear(Opened *opened);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opened, opened_clear)

/* Makes the image of a crash, as observations and results give it. */
Image *plan_crash_image(const Opened *opened, const json_t *crash, GError **error);
