/* The four stages. Each is given the record of the one before it, and returns its own. */
#pragma once

#include "pipeline/lab.h"
#include "pipeline/plan.h"

json_t *stage_trace(Lab *lab, const Job *job, GError **error);

/* Returns the record of a job whose trace is in its folder. */
json_t *job_trace_record(const Job *job, const Base *base, GError **error);

/* Counts the images of @plan, as far as that needs no guest. */
json_t *stage_images(const Lab *lab, const Job *job, json_t *plan, GError **error);

typedef enum {
    TEST_CONFIRM =
        1, /* examine the images behind findings once more, in fresh guests, and explain them */
    TEST_TIMELINE = 4, /* add that of the trace, for a report that will not have the trace */
    TEST_LEAN =
        2, /* in one guest at a time, and for the findings alone: states' roles may be wrong */
} TestFlag;

/* Examines them. */
json_t *stage_test(Lab *lab, const Job *job, json_t *plan, unsigned flags, GError **error);

/* Returns the job's result. A stage that was skipped or failed gives one too. */
json_t *stage_classify(const Job *job, GError **error);

/* The same, given the records of the three earlier stages, none of which has stopped. */
json_t *job_result(const Job *job, json_t *const *records, GError **error);

/* Classifies a job's observations: see classify(). */
json_t *job_classify(const Job *job, const json_t *examined, GError **error);

/* Returns the result of a job that stopped with @record, which holds "skip" or "error". */
json_t *job_stopped_result(const Job *job, const json_t *plan, const json_t *record);

static inline double seconds_since(int64_t start)
{
    return (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
}
