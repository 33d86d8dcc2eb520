/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The folder of a run: its jobs, their base images, and its result. */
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
