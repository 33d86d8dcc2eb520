/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What `export` and `shell` have in common: finding one crash image of a finished run. */
#pragma once

#include "imagegen/image.h"
#include "pipeline/run.h"

typedef struct {
    JobRun job;
    Image *image;
    const char *state; /* its id, or NULL */
    const char *writes;
} OpenCrash;

/*
 * Finds one that leads to the state of --state, and shows a finding if any does; or else makes that
 * of --writes. --test and --fs narrow the jobs.
 */
bool crash_open(OpenCrash *crash, const Run *run, const Options *options, GError **error);

/* Opens @crash, which is of the result that @job has under @plan. */
bool crash_open_one(OpenCrash *open, const Run *run, const Job *job, const Plan *plan,
                    const Crash *crash, GError **error);
void crash_clear(OpenCrash *crash);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OpenCrash, crash_clear)
