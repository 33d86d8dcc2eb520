/* The folder of a run: its jobs, their base images, and its result. One powercut uses it at a time.
 */
#pragma once

#include "common/json.h"
#include "common/process.h"

#define RESULT_FORMAT 1
#define REPORT_FILE "report.html"

typedef struct {
    char *path;
    char *bases;
    json_t *jobs; /* the names of their folders */

    /* private */
    int lock;
    TempDir *temporary;
} Workspace;

/* Starts a run in @path, in place of any earlier one; or in a temporary folder if @path is NULL. */
Workspace *workspace_create(const char *path, GError **error);

bool workspace_exists(const char *path);

/* Opens an earlier run. Several can do so at once unless they are @writing. */
Workspace *workspace_open(const char *path, bool writing, GError **error);

void workspace_free(Workspace *workspace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Workspace, workspace_free)

/* Makes a folder for a job, named after @label, and returns its path. */
char *workspace_add_job(Workspace *workspace, const char *label, GError **error);

/* Records the list of jobs. */
bool workspace_save(const Workspace *workspace, GError **error);

char *workspace_job_path(const Workspace *workspace, size_t index);
char *workspace_result_path(const Workspace *workspace);

/* Removes the run's result for good, before what it is made of changes. */
bool workspace_forget_result(const Workspace *workspace, GError **error);
