/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A run: jobs that go through the driver side by side, and the resources that they share. */
#pragma once

#include "formats/workspace.h"
#include "pipeline/pipeline.h"

typedef struct {
    Arena *arena;
    Resources *resources;
    Workspace *workspace; /* NULL if nothing is kept */
    LIST(Job *) jobs;
    unsigned wants;
    uint64_t finished; /* how many jobs are, for a progress bar */

    /* From run_advance(), one for each job: the first after the last stage, else the second. */
    Results results;
    Standings standings;
} Run;

/*
 * Makes a job for each of @tests on each profile and kernel that @options name. Bad input is found
 * before the folder of --out is touched.
 */
Run *run_create(char *const *tests, const Options *options, GError **error);

/* The same for an array of TestCase, which it takes. If @single, more than one job is an error. */
Run *run_create_for(GPtrArray *tests, const Options *options, bool single, GError **error);

/* The same for one test, which it takes, on a target that outlives the run. */
Run *run_create_on(TestCase *test, const Target *target, const Options *options, GError **error);

Run *run_open(const char *folder, const Options *options, bool writing, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

/* For a run whose jobs come from @folder, before it starts a guest: see consent.h. */
bool run_check_consent(const Run *run, const char *folder, const Options *given, GError **error);

/* As pipeline_advance(). A job that fails does not stop the others. */
void run_advance(Run *run, Stage first, Stage last, const Options *changes);

/* What the results or the standings add up to. */
ExitStatus run_exit_status(const Run *run);
