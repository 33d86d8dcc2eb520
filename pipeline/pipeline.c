#include "pipeline/pipeline.h"

#include "common/durable.h"
#include "common/parallel.h"
#include "pipeline/stages.h"
#include "workloads/discover.h"

typedef struct {
    Run *run;
    Stage first, last;
    const json_t *options;
    json_t **records;
} Pipeline;

static json_t *perform(Lab *lab, const Job *job, Stage stage, json_t *plan, GError **error)
{
    switch (stage) {
    case STAGE_TRACE:
        return discover_check(job->test, error) ? stage_trace(lab, job, error) : NULL;
    case STAGE_IMAGES:
        return stage_images(lab, job, plan, error);
    default:
        return stage_test(lab, job, plan, TEST_CONFIRM, error);
    }
}

/* A record refers to the contents that its stage has stored, so those are synced first. */
static bool save_record(const Job *job, Stage stage, json_t *record, GError **error)
{
    g_autofree char *contents = job_path(job, CONTENTS_FILE);

    return (stage == STAGE_IMAGES || !g_file_test(contents, G_FILE_TEST_EXISTS) ||
            durable_sync(contents, error)) &&
           job_save_record(job, stage, record, error);
}

/* Returns the stage's record, which says so if it failed. */
static json_t *run_stage(Lab *lab, const Job *job, Stage stage, json_t *plan)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) unsaved = NULL;
    int64_t start = g_get_monotonic_time();

    g_autoptr(json_t) record = perform(lab, job, stage, plan, &error);
    if (!record && stage != STAGE_TRACE && error->code == EXIT_INPUT) {
        g_prefix_error(&error, "%s on %s: ", job->test->name, job->profile->name);
    }
    record = record ? record : job_error_record(error);
    json_object_set_new(record, "seconds", json_real(seconds_since(start)));
    if (stage == STAGE_IMAGES) {
        json_object_set(record, "plan", plan);
    }
    return save_record(job, stage, record, &unsaved) || error ? g_steal_pointer(&record)
                                                              : job_error_record(unsaved);
}

/* `test` goes on with the plan of `images`, and makes one first if there is none or it is to
 * change. */
static json_t *choose_plan(const Pipeline *pipeline, const Job *job, Stage *first)
{
    g_autoptr(json_t) planned =
        *first >= STAGE_TEST ? job_load_record(job, STAGE_IMAGES, NULL) : NULL;
    const json_t *earlier = json_object_get(planned, "plan");
    json_t *plan = plan_new(earlier ? earlier : job_options(job), pipeline->options);

    if (*first == STAGE_TEST && !json_equal(plan, earlier)) {
        *first = STAGE_IMAGES;
    }
    return plan;
}

static json_t *classify_job(const Job *job, const json_t *plan, const json_t *record)
{
    g_autoptr(GError) error = NULL;
    json_t *result = job_has_stopped(record) ? job_stopped_result(job, plan, record)
                                             : stage_classify(job, &error);

    if (!result) {
        g_autoptr(json_t) failure = job_error_record(error);

        return job_stopped_result(job, plan, failure);
    }
    job_save_record(job, STAGE_CLASSIFY, result,
                    NULL); /* the run's own result file reports a full disk */
    return result;
}

static json_t *run_job(const Pipeline *pipeline, const Job *job)
{
    g_autoptr(GError) error = NULL;
    Stage first = pipeline->first;
    g_autoptr(json_t) plan = choose_plan(pipeline, job, &first);
    g_autoptr(json_t) record = first == STAGE_TRACE || first == STAGE_CLASSIFY
                                   ? json_object()
                                   : job_load_record(job, first - 1, &error);

    record = record ? record : job_error_record(error);
    if (first != STAGE_TRACE && first != STAGE_CLASSIFY && !job_has_stopped(record)) {
        job_forget(job, first);
        durable_sync_names(job->folder, NULL); /* saving the record reports a failing disk */
    }
    for (Stage stage = first; stage <= MIN(pipeline->last, STAGE_TEST) && !job_has_stopped(record);
         stage++) {
        json_decref(record);
        record = run_stage(pipeline->run->lab, job, stage, plan);
    }
    if (pipeline->last == STAGE_CLASSIFY) {
        return classify_job(job, plan, record);
    }
    json_t *summary =
        json_pack("{ss ss ss}", "test", job->test->name, "fs", job->profile->name, "kernel",
                  json_text(json_object_get(job->description, "kernel"), "release"));
    json_object_update(summary, record);
    json_object_del(summary, "observations");
    return summary;
}

static void run_nth(size_t index, void *data)
{
    const Pipeline *pipeline = data;

    pipeline->records[index] = run_job(pipeline, pipeline->run->jobs->pdata[index]);
    __atomic_add_fetch(&pipeline->run->finished, 1, __ATOMIC_RELAXED);
}

json_t *pipeline_run(Run *run, Stage first, Stage last, const json_t *options)
{
    g_autofree json_t **records = g_new0(json_t *, run->jobs->len);
    json_t *list = json_array();

    if (first != STAGE_CLASSIFY) {
        workspace_forget_result(run->workspace, NULL);
    }
    parallel_for(run->jobs->len, run->lab->options.jobs, run_nth,
                 &(Pipeline){run, first, last, options, records});
    for (unsigned i = 0; i < run->jobs->len; i++) {
        json_array_append_new(list, records[i]);
    }
    return list;
}

ExitStatus pipeline_exit_status(const json_t *records)
{
    int64_t status = EXIT_PASS;
    const json_t *record;
    size_t index;

    json_array_foreach(records, index, record) {
        status = MAX(status, json_int(record, "exit"));
    }
    return (ExitStatus)status;
}
