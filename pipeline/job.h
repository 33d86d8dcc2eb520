/* A job: one test case on one profile and kernel, with a folder in which each stage leaves its
 * file. */
#pragma once

#include "common/json.h"
#include "model/profile.h"
#include "model/testcase.h"

/*
 * What "tearing" says of "torn", in options and plans. What an older version stored lacks it: there
 * "torn" is the size of the pieces, or 0 for whole writes unless the test's header gives one.
 */
#define TEARING_DEFAULT "default" /* whole writes first, then blocks, if the model tears */
#define TEARING_PIECES "pieces"   /* of that size from the start */
#define TEARING_NONE "none"

typedef enum { STAGE_TRACE, STAGE_IMAGES, STAGE_TEST, STAGE_CLASSIFY, STAGE_COUNT } Stage;

typedef struct {
    char *folder;
    json_t *description; /* "test", "profile", "kernel" and "options" */
    TestCase *test;
    Profile *profile;
} Job;

/*
 * Makes a job that has no folder yet. @kernel has its "name" as given, a "spec" that finds it
 * again, and its "release". @options are those that were given, for all stages.
 */
Job *job_new(const TestCase *test, const Profile *profile, json_t *kernel, json_t *options,
             GError **error);

/* Takes @folder as the job's, and stores its description there. */
bool job_save(Job *job, const char *folder, GError **error);

Job *job_load(const char *folder, GError **error);
void job_free(Job *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Job, job_free)

static inline json_t *job_options(const Job *job)
{
    return json_object_get(job->description, "options");
}

char *job_path(const Job *job, const char *name);

/*
 * A stage's record holds what it found; or "skip", a reason; or "error", a message, with its
 * "exit" status.
 */
json_t *job_load_record(const Job *job, Stage stage, GError **error);
bool job_save_record(const Job *job, Stage stage, json_t *record, GError **error);

json_t *job_error_record(const GError *error);

/* Whether a record holds "skip" or "error", so that no later stage runs. */
bool job_has_stopped(const json_t *record);

/* Removes the records from @stage on. */
void job_forget(const Job *job, Stage stage);
