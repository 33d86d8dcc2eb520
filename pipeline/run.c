#include "pipeline/run.h"

#include "pipeline/targets.h"
#include "workloads/discover.h"

static Run *run_new(const json_t *options)
{
    Run run = {lab_new(options), NULL, g_ptr_array_new_with_free_func((GDestroyNotify)job_free), 0};

    return g_memdup2(&run, sizeof run);
}

void run_free(Run *run)
{
    lab_free(run->lab);
    g_clear_pointer(&run->workspace, workspace_free);
    g_ptr_array_unref(run->jobs);
    g_free(run);
}

/* Jobs that share a machine follow each other, so that its guests boot once. */
static bool add_jobs(Run *run, const GPtrArray *tests, const GPtrArray *targets, json_t *options,
                     GError **error)
{
    for (unsigned i = 0; i < targets->len * tests->len; i++) {
        const Target *target = targets->pdata[i / tests->len];
        Job *job =
            job_new(tests->pdata[i % tests->len], target->profile, target->kernel, options, error);

        if (!job) {
            return false;
        }
        g_ptr_array_add(run->jobs, job);
        lab_expect(run->lab, (const char *const *)job->test->programs);
    }
    return true;
}

static bool save_jobs(const Run *run, GError **error)
{
    for (unsigned i = 0; i < run->jobs->len; i++) {
        Job *job = run->jobs->pdata[i];
        g_autofree char *label = g_strjoin("-", job->profile->name, job->test->name, NULL);
        g_autofree char *folder = workspace_add_job(run->workspace, label, error);

        if (!folder || !job_save(job, folder, error)) {
            return false;
        }
    }
    return workspace_save(run->workspace, error);
}

Run *run_create(char *const *names, json_t *options, GError **error)
{
    g_autoptr(GPtrArray) tests = discover_tests(names, error);

    return tests ? run_create_for(tests, options, false, error) : NULL;
}

Run *run_create_for(const GPtrArray *tests, json_t *options, bool single, GError **error)
{
    g_autoptr(Run) run = run_new(options);
    g_autoptr(GPtrArray) targets = targets_load(run->lab, options, NULL, error);

    if (targets && single && targets->len * tests->len > 1) {
        fail_input(error, "give one test, one profile and one kernel");
        return NULL;
    }

    if (!targets || !add_jobs(run, tests, targets, options, error) ||
        !(run->workspace =
              workspace_create(json_string_value(json_object_get(options, "out")), error))) {
        return NULL;
    }
    run->lab->bases = run->workspace->bases;
    return save_jobs(run, error) ? g_steal_pointer(&run) : NULL;
}

Run *run_open(const char *folder, const json_t *options, bool writing, GError **error)
{
    g_autoptr(Run) run = run_new(options);

    if (!(run->workspace = workspace_open(folder, writing, error))) {
        return NULL;
    }
    run->lab->bases = run->workspace->bases;
    for (size_t i = 0; i < json_array_size(run->workspace->jobs); i++) {
        g_autofree char *path = workspace_job_path(run->workspace, i);
        Job *job = job_load(path, error);

        if (!job) {
            return NULL;
        }
        g_ptr_array_add(run->jobs, job);
        g_autofree char *contents = job_path(job, CONTENTS_FILE);
        if (writing && !file_check_no_link(contents, error)) {
            return NULL;
        }
        lab_expect(run->lab, (const char *const *)job->test->programs);
    }
    if (run->jobs->len == 0) {
        fail_input(error, "%s: holds no job; trace the tests again", folder);
        return NULL;
    }
    return g_steal_pointer(&run);
}
