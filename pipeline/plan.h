/* A plan: which crash images of a job's trace are wanted. They are made again from it whenever
 * needed. */
#pragma once

#include "imagegen/algorithm.h"
#include "model/base.h"
#include "pipeline/job.h"

/*
 * Returns a plan: the defaults, overridden by what @earlier and then @given say of its keys. Its
 * "tearing" comes from the same source as its "torn", and is one of job.h's words or absent.
 */
json_t *plan_new(const json_t *earlier, const json_t *given);

/* Returns the plan that `images` last made for a job, or else the one of its options. */
json_t *plan_of_job(const Job *job);

/* The options besides a plan's that bear on a job's result. */
extern const char *const plan_trace_options[];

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

/* Makes the image of a crash, as observations and results give it. A torn one has its own space. */
Image *plan_crash_image(const Opened *opened, const json_t *crash, GError **error);

/* Returns the options, quoted for a shell, with which `run` does what @options did on a target. */
char *plan_command_options(const json_t *profile, const json_t *kernel, const json_t *options);
