/* What the jobs of a run share: kernels, machines, guests and base images. Safe for several
 * threads. */
#pragma once

#include "pipeline/job.h"
#include "tracer/tracer.h"

typedef struct {
    unsigned jobs;
    bool fresh; /* one guest for each image */
    bool no_explain;
    Accel accel;
    unsigned timeout; /* 0 for the defaults */
} LabOptions;

typedef struct {
    LabOptions options;
    Pool *pool;
    const char *bases; /* their folder */
    uint64_t examined; /* so far, for a progress bar */

    /* private */
    GMutex lock;
    GHashTable *shelves;
    GHashTable *programs;
} Lab;

Lab *lab_new(const json_t *options);
void lab_free(Lab *lab);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Lab, lab_free)

/* Has all guests bring a test's programs, so that they can serve every test. Call before the
 * rest. */
void lab_expect(Lab *lab, const char *const *programs);

/* The same, but fails for a program that is not installed. */
bool lab_require(Lab *lab, const char *const *programs, GError **error);

/* The results belong to the lab. What has failed is tried again, as setback.h says. */
const Kernel *lab_kernel(Lab *lab, const char *spec, GError **error);
const Machine *lab_machine(Lab *lab, const Job *job, uint64_t disk_size, unsigned cpus,
                           GError **error);
Base *lab_base(Lab *lab, const Job *job, GError **error);

/* The limits for each step of an examination, and of a workload. */
unsigned lab_examine_seconds(const Lab *lab);
unsigned lab_trace_seconds(const Lab *lab);
