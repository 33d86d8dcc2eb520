/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the jobs of a run share: kernels, machines, guests and base images. Safe for threads. */
#pragma once

#include "common/process.h"
#include "model/job.h"
#include "model/waiver.h"
#include "resources/compiled.h"
#include "tester/host-fsck.h"
#include "tracer/tracer.h"

typedef struct {
    unsigned jobs;
    bool fresh; /* one guest for each image */
    Accel accel;
    bool native;                             /* it may be tried */
    bool host_fsck;                          /* it may be tried */
    bool maps_code;                          /* its machines do */
    unsigned timeout;                        /* as it was given, or 0 */
    unsigned examine_seconds, trace_seconds; /* for each step */
    const char *allowed_root;    /* to its machines: that folder, any if it is "/", or NULL */
    const char *recovery_kernel; /* that takes the place of a job's after a power cut; or NULL */
    const char *gdb;             /* the socket on which its guest waits for that; or NULL */
    Pool *pool;
    const char *bases;   /* their folder */
    int64_t deadline;    /* of --time, or 0 */
    uint64_t unfinished; /* the jobs that share it; changed atomically */
    uint64_t examined;   /* so far, for a progress bar */
    Compiled compiled;
    Waivers waivers;
    size_t shipped_waivers; /* so many of those come first */

    /* private */
    GMutex lock;
    GHashTable *cache;
    GHashTable *programs, *files;
    TempDir *scratch;
} Resources;

Resources *resources_new(const Options *options);
void resources_free(Resources *resources);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Resources, resources_free)

/* Puts the shipped waivers in force, and @more. @arena must outlive it. */
bool resources_waive(Resources *resources, Arena *arena, Waivers more, GError **error);

/* Has base images stored in @folder; if that is NULL, only for as long as @resources last. */
bool resources_keep_bases(Resources *resources, const char *folder, GError **error);

/* Has all guests bring a test's programs, so that they can serve every test. Call it first. */
void resources_expect(Resources *resources, const char *const *programs);

/* @folder is as for compiled_add(). */
void resources_expect_test(Resources *resources, const TestCase *test, const char *folder);

/* The same, but fails for a program that is not installed. */
bool resources_require(Resources *resources, const char *const *programs, GError **error);

bool resources_check_programs(const Resources *resources, const Job *job, GError **error);

/* Returns when the job that begins to examine now has had its share of the time; 0 for never. */
int64_t resources_deadline(const Resources *resources);

/* Only a workload, or what resumes it, has several CPUs or holds a task. */
typedef enum { FOR_IMAGES, FOR_WORKLOAD, FOR_RESUMING } Purpose;

/* Each result belongs to @resources. What has failed is tried again, as setback.h says. */
const Kernel *resources_kernel(Resources *resources, const char *spec, GError **error);
const Machine *resources_machine(Resources *resources, const Job *job, const Backend *backend,
                                 uint64_t disk_size, Purpose purpose, GError **error);
Base *resources_base(Resources *resources, const Job *job, GError **error);
Base *resources_stored_base(Resources *resources, const char *id, GError **error);

/* Returns the fastest back end that can run @job. */
const Backend *resources_backend(Resources *resources, const Job *job);

/* Returns whether QEMU had shown a signature that covers @signature. With @shown, it has now. */
bool resources_witness(Resources *resources, const Job *job, const Signature *signature,
                       bool shown);

/* Returns NULL where it is left to the guests. */
const HostTools *resources_host_fsck(Resources *resources, const Profile *profile);

/* Returns one that has no machine if that fails. */
Tracer resources_tracer(Resources *resources, const Job *job, const Backend *backend,
                        uint64_t disk_size, Purpose purpose, GError **error);
