#include "campaign/trial.h"

#include "common/file.h"
#include "formats/testcase-file.h"
#include "pipeline/stages.h"
#include "workloads/discover.h"

#define MAX_ATTEMPTS 3

static json_t *examine_job(Lab *lab, const Job *job, json_t *plan, json_t *traced, Depth depth,
                           GError **error)
{
    static const unsigned flags[] = {[TRIAL_PROBE] = TEST_LEAN,
                                     [TRIAL_FINDINGS] = TEST_LEAN | TEST_CONFIRM,
                                     [TRIAL_FULL] = TEST_CONFIRM | TEST_TIMELINE};
    g_autoptr(json_t) planned = json_pack("{sO}", "plan", plan);
    g_autoptr(json_t) examined = job_save_record(job, STAGE_TRACE, traced, error)
                                     ? stage_test(lab, job, plan, flags[depth], error)
                                     : NULL;

    if (!examined || depth != TRIAL_PROBE) {
        return examined ? job_result(job, (json_t *[]){traced, planned, examined}, error) : NULL;
    }
    g_autoptr(json_t) classified = job_classify(job, examined, error);
    return classified ? json_pack("{sO}", "findings", json_object_get(classified, "suspects"))
                      : NULL;
}

static json_t *run_job(const Bench *bench, Job *job, Depth depth, GError **error)
{
    g_autoptr(json_t) plan = plan_new(job_options(job), NULL);

    job->folder = g_build_filename(bench->scratch, "job-XXXXXX", NULL);
    if (!g_mkdtemp(job->folder)) {
        fail_errno(error, "cannot make a folder in %s", bench->scratch);
        return NULL;
    }
    g_autoptr(json_t) traced = stage_trace(bench->lab, job, error);
    json_t *result = !traced ? NULL
                     : job_has_stopped(traced)
                         ? job_stopped_result(job, plan, traced)
                         : examine_job(bench->lab, job, plan, traced, depth, error);
    file_remove_tree(job->folder);
    return result;
}

json_t *trial_run(const Bench *bench, const char *name, const char *path, const char *script,
                  Depth depth)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TestCase) test = testcase_parse(name, path, script, &error);
    g_autoptr(Job) job =
        test && discover_check(test, &error)
            ? job_new(test, bench->target->profile, bench->target->kernel, bench->options, &error)
            : NULL;
    json_t *result = job ? run_job(bench, job, depth, &error) : NULL;

    if (!result) {
        g_assert(error);
        return json_pack("{ss so si}", "status", "error", "reason",
                         json_valid_string(error->message), "exit", error_exit_status(error));
    }
    json_object_del(result, "job");
    return result;
}

bool trial_has_erred(const json_t *result)
{
    return g_str_equal(json_text(result, "status"), "error") &&
           json_array_size(json_object_get(result, "unstable")) == 0;
}

json_t *trial_insist(const Bench *bench, const char *name, const char *path, const char *script,
                     Depth depth)
{
    json_t *result = trial_run(bench, name, path, script, depth);

    for (unsigned attempts = 1; attempts < MAX_ATTEMPTS && trial_has_erred(result); attempts++) {
        json_decref(result);
        result = trial_run(bench, name, path, script, depth);
    }
    return result;
}

bool trial_check(Lab *lab, const GPtrArray *targets, json_t *options, GError **error)
{
    /* The first comes last, so that its guests are still there when the campaign begins. */
    for (unsigned i = targets->len; i--;) {
        g_autoptr(json_t) result = trial_run(&(Bench){lab, lab->bases, targets->pdata[i], options},
                                             "sync", "sync.jlang", "# run\nsync\n", TRIAL_PROBE);

        if (json_int(result, "exit")) {
            g_set_error_literal(error, POWERCUT_ERROR, (int)json_int(result, "exit"),
                                json_text(result, "reason"));
            return false;
        }
    }
    return true;
}
