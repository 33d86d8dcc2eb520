/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The folder of a run: its jobs, their base images, and its result.
 *
 *   DIR/powercut-run.json          the list of jobs; it marks the folder as powercut's
 *   DIR/result.json                as --json prints it
 *   DIR/earlier-run/               the run that this one has replaced
 *   DIR/bases/HASH.img             the disk before set-up: raw and sparse
 *   DIR/jobs/001-ext4-thesis-mkdir/
 *       job.json                   the test case, the profile, the kernel and the options
 *       programs/                  its C files, and those compiled
 *       trace, history.jsonl, contents, trace.json    powercut trace
 *       images.json                powercut images: the plan, from which images are made
 *       observations.json          powercut test
 *       branches/1/                those of a branch that has a finding, or is a small timing
 *       result.json                powercut classify
 *
 * Damage is found by checksums, where a folder has them. A base image's is its name. Each JSON
 * file but the run's `result.json` has a `checksum` of its values. `trace.json` and
 * `observations.json` have the `checksums` of their stage's other files, each as a size and the
 * hash of so many first bytes.
 */
#pragma once

#include "common/arena.h"
#include "formats/folders.h"

#define REPORT_FILE "report.html"
#define EARLIER_FOLDER "earlier-run"

typedef struct {
    Arena *arena;
    const char *path, *bases, *result;
    Texts jobs; /* the names of their folders */
    int lock;
    bool replaced; /* the folder held a run, which is now in EARLIER_FOLDER */
} Workspace;

/* Starts a run in @path, and moves any earlier one aside. @arena holds it, and its lock. */
Workspace *workspace_create(Arena *arena, const char *path, GError **error);

/* Opens an earlier run. Several can do so at once unless they are @writing. */
Workspace *workspace_open(Arena *arena, const char *path, bool writing, GError **error);

/* Returns the name of job number @index, after @label. */
const char *workspace_job_name(Arena *arena, size_t index, const char *label);
const char *workspace_job_path(const Workspace *workspace, const char *name);

/* Makes a job's folder. */
bool workspace_add_job(Workspace *workspace, const char *name, GError **error);

/* Records the list of jobs. */
bool workspace_save(const Workspace *workspace, GError **error);

/* Removes the run's result for good, before what it is made of changes. */
bool workspace_forget_result(const Workspace *workspace, GError **error);
