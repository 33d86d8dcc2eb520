/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/run.h"

#include "common/parallel.h"
#include "formats/history-file.h"
#include "formats/records.h"
#include "formats/testcase-file.h"
#include "resources/consent.h"
#include "resources/targets.h"
#include "waivers/waiver-file.h"
#include "workloads/discover.h"

static Run *run_new(const Options *options)
{
    Arena *arena = arena_new();
    Resources *resources = resources_new(options);

    resources->deadline =
        options->time ? g_get_monotonic_time() + (int64_t)options->time * G_USEC_PER_SEC : 0;
    return ARENA_NEW(arena, Run, arena, resources,
                     .wants = WANT_CONFIRMED | WANT_STATES | WANT_ALL_GUESTS |
                              (options->no_explain ? 0 : WANT_EXPLAINED));
}

void run_free(Run *run)
{
    resources_free(run->resources);
    arena_free(run->arena);
}

static bool load_waivers(Run *run, const Options *options, GError **error)
{
    Waivers known = {0};

    return (!options->known || waivers_load(run->arena, options->known, &known, error)) &&
           resources_waive(run->resources, run->arena, known, error);
}

static bool add_job(Run *run, Job *job)
{
    if (job) {
        resources_expect_test(run->resources, job->test, job->folder);
        job->name = job->name
                        ? job->name
                        : workspace_job_name(run->arena, run->jobs.count,
                                             arena_printf(run->arena, "%s-%s", job->profile->name,
                                                          job->test->name));
        LIST_ADD(run->arena, run->jobs, job);
    }
    return job != NULL;
}

static bool take_workspace(Run *run, Workspace *workspace)
{
    run->workspace = workspace;
    run->wants |= WANT_STORED;
    return workspace && resources_keep_bases(run->resources, workspace->bases, NULL);
}

static bool save_jobs(Run *run, GError **error)
{
    EACH(job, run->jobs) {
        (*job)->folder = workspace_job_path(run->workspace, (*job)->name);
        if (!workspace_add_job(run->workspace, (*job)->name, error) || !job_save(*job, error) ||
            !compiled_store(&run->resources->compiled, *job, error)) {
            return false;
        }
    }
    return workspace_save(run->workspace, error);
}

static bool find_room(Run *run, const Options *options, GError **error)
{
    return options->out ? take_workspace(run, workspace_create(run->arena, options->out, error)) &&
                              save_jobs(run, error)
                        : resources_keep_bases(run->resources, NULL, error);
}

Run *run_create(char *const *names, const Options *options, GError **error)
{
    GPtrArray *tests = discover_tests(names, error);

    return tests ? run_create_for(tests, options, false, error) : NULL;
}

Run *run_create_for(GPtrArray *tests, const Options *options, bool single, GError **error)
{
    g_autoptr(Run) run = run_new(options);
    Targets targets = {0};

    ARENA_KEEP(run->arena, tests, g_ptr_array_unref);
    if (!load_waivers(run, options, error) ||
        !targets_load(run->arena, run->resources, options, (Pairs){0}, &targets, error) ||
        (single && targets.count * tests->len > 1 &&
         !fail_input(error, "give one test, one profile and one kernel"))) {
        return NULL;
    }
    /* Jobs that share a machine follow each other, so that its guests boot once. */
    for (size_t i = 0; i < targets.count * tests->len; i++) {
        if (!add_job(run, job_new(run->arena, tests->pdata[i % tests->len],
                                  &targets.at[i / tests->len], options, error))) {
            return NULL;
        }
    }
    return find_room(run, options, error) ? g_steal_pointer(&run) : NULL;
}

Run *run_create_on(TestCase *test, const Target *target, const Options *options, GError **error)
{
    g_autoptr(Run) run = run_new(options);

    ARENA_KEEP(run->arena, test, testcase_free);
    return load_waivers(run, options, error) &&
                   add_job(run, job_new(run->arena, test, target, options, error)) &&
                   find_room(run, options, error)
               ? g_steal_pointer(&run)
               : NULL;
}

Run *run_open(const char *folder, const Options *options, bool writing, GError **error)
{
    g_autoptr(Run) run = run_new(options);

    if (!load_waivers(run, options, error) ||
        (options->recovery_kernel &&
         !resources_kernel(run->resources, options->recovery_kernel, error)) ||
        !take_workspace(run, workspace_open(run->arena, folder, writing, error))) {
        return NULL;
    }
    EACH(name, run->workspace->jobs) {
        Job *job = job_load(run->arena, workspace_job_path(run->workspace, *name), error);

        if (!add_job(run, job) ||
            (writing &&
             !(file_check_no_link(arena_take(run->arena, job_path(job, CONTENTS_FILE)), error) &&
               history_check_exact(arena_take(run->arena, job_path(job, HISTORY_FILE)), error)))) {
            return NULL;
        }
    }
    return run->jobs.count || fail_input(error, "%s: holds no job; trace the tests again", folder)
               ? g_steal_pointer(&run)
               : NULL;
}

bool run_check_consent(const Run *run, const char *folder, const Options *given, GError **error)
{
    EACH(job, run->jobs) {
        if (!consent_check(folder, &(*job)->options, (*job)->profile, (*job)->test, given, error)) {
            return false;
        }
    }
    return true;
}

typedef struct {
    Run *run;
    Stage first, last;
    const Options *changes;
    LIST(Arena *) arenas; /* one for each job */
} Advance;

static void advance_job(size_t index, void *data)
{
    const Advance *advance = data;
    Run *run = advance->run;
    g_auto(JobRun)
        job = {advance->arenas.at[index], run->resources, run->jobs.at[index], .wants = run->wants};

    pipeline_advance(&job, advance->first, advance->last, advance->changes);
    if (advance->last == STAGE_CLASSIFY) {
        run->results.at[index] = job.result;
    } else {
        run->standings.at[index] = job_run_standing(&job, advance->last);
    }
    __atomic_add_fetch(&run->finished, 1, __ATOMIC_RELAXED);
    __atomic_sub_fetch(&run->resources->unfinished, 1, __ATOMIC_RELAXED);
}

void run_advance(Run *run, Stage first, Stage last, const Options *changes)
{
    Advance advance = {run, first, last, changes, {0}};

    if (run->workspace && first != STAGE_CLASSIFY) {
        workspace_forget_result(run->workspace, NULL);
    }
    for (size_t i = 0; i < run->jobs.count; i++) {
        LIST_ADD(run->arena, advance.arenas, ARENA_KEEP(run->arena, arena_new(), arena_free));
        if (last == STAGE_CLASSIFY) {
            LIST_ADD(run->arena, run->results, {0});
        } else {
            LIST_ADD(run->arena, run->standings, {0});
        }
    }
    run->resources->unfinished = run->jobs.count;
    parallel_for(run->jobs.count, run->resources->jobs, advance_job, &advance);
}

ExitStatus run_exit_status(const Run *run)
{
    ExitStatus status = EXIT_PASS;

    EACH(result, run->results) {
        status = MAX(status, result->exit);
    }
    EACH(standing, run->standings) {
        status = MAX(status, standing->records.endings[standing->stage].exit);
    }
    return status;
}
