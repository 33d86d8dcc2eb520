/* A run: the jobs of one workspace, and the lab that they share. */
#pragma once

#include "pipeline/lab.h"
#include "pipeline/workspace.h"

typedef struct {
    Lab *lab;
    Workspace *workspace;
    GPtrArray *jobs;
    uint64_t finished; /* how many jobs are, for a progress bar */
} Run;

/*
 * Makes a job for each of @tests on each profile and kernel that @options name. Bad input is found
 * before the folder of --out is touched.
 */
Run *run_create(char *const *tests, json_t *options, GError **error);

/* The same for an array of TestCase. If @single, more than one job is an error. */
Run *run_create_for(const GPtrArray *tests, json_t *options, bool single, GError **error);

Run *run_open(const char *folder, const json_t *options, bool writing, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)
