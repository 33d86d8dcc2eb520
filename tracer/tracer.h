/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a workload once, and yields its trace and its history. */
#pragma once

#include "model/profile.h"
#include "model/stages.h"
#include "model/testcase.h"
#include "model/timings.h"
#include "tracer/capture.h"
#include "vm/pool.h"

typedef struct {
    Pool *pool;
    const Machine *machine;
    const Profile *profile;
    unsigned seconds; /* for each step */
    bool reorder;
    uint64_t seed;
    bool fresh;   /* it needs a guest that has never been used */
    Reach *reach; /* or NULL */
} Tracer;

static inline Completion tracer_completion(const Tracer *tracer)
{
    return (Completion){tracer->reorder ? COMPLETE_REORDERED : COMPLETE_WHEN_IDLE,
                        .seed = tracer->seed};
}

/* Makes the profile's file system in a guest, and stores the disk in @folder. */
Base *tracer_make_base(const Tracer *tracer, const char *folder, GError **error);

/*
 * Stores a base whose free space has STALE_MARKER. If one is @given, that is as much as a file in
 * it can take. Otherwise it is all, since the file system is made on a disk that is full of the
 * marker.
 */
Base *tracer_fill_base(const Tracer *tracer, Base *given, const char *folder, GError **error);

/* Fails unless @base mounts. */
bool tracer_check_base(const Tracer *tracer, Base *base, GError **error);

/*
 * Takes the base and the contents of @recording, and gives it a trace and a history. The trace's
 * file is @path; if that is NULL, it has no name.
 */
bool tracer_run(const Tracer *tracer, const TestCase *test, const char *path, Recording *recording,
                GError **error);

/* A warning, an oops or a hang while a branch was traced. There is a trace only after the first. */
typedef struct {
    char *found, *log; /* or NULL */
} Trouble;

void trouble_clear(Trouble *trouble);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trouble, trouble_clear)

/* The same on a drive with @fault, of which the workload may die. */
bool tracer_run_failing(const Tracer *tracer, const TestCase *test, Fault fault,
                        Recording *recording, Trouble *trouble, GError **error);

/*
 * The same while the timers fire by @timing, which may be NULL. What an earlier set-up has @left
 * takes the place of the test's, unless that is NULL.
 */
bool tracer_run_again(const Tracer *tracer, const TestCase *test, const Timing *timing,
                      const Leftover *left, Recording *recording, Trouble *trouble, GError **error);

/* Traces the recovery of what a power cut has @left, and the test's `resume` after it. */
bool tracer_recover(const Tracer *tracer, const TestCase *test, const Leftover *left,
                    Recording *recording, Trouble *trouble, GError **error);
