#include "pipeline/stages.h"

#include "classifier/classify.h"
#include "classifier/findings.h"
#include "common/paths.h"
#include "common/text.h"
#include "pipeline/explain.h"
#include "report/coverage.h"

json_t *job_classify(const Job *job, const json_t *examined, GError **error)
{
    g_autofree char *history_path = job_path(job, HISTORY_FILE);
    g_autofree char *contents_path = job_path(job, CONTENTS_FILE);
    bool imported = json_flag(job_options(job), "imported");
    g_autoptr(History) history = imported ? NULL : history_load(history_path, error);
    g_autoptr(Contents) contents =
        history || imported ? contents_open(contents_path, false, error) : NULL;

    if (!contents ||
        (json_array_size(json_object_get(examined, "observations")) == 0 &&
         !fail_input(error, "%s: holds no observation; run 'powercut test' again", job->folder))) {
        return NULL;
    }
    Evidence evidence = {history, job->profile, job->test, contents,
                         json_flag(job_options(job), "fill")};
    if (history &&
        (job->test->expects | job->profile->promises) & PROPERTY_BIT(PROPERTY_WRITE_PREFIX) &&
        !classify_can_judge(&evidence, PROPERTY_WRITE_PREFIX)) {
        fail_input(error,
                   "write_prefix needs the bytes of every write, and only %u MiB are kept, %u of "
                   "one write; make the test smaller",
                   WIRE_MAX_WRITTEN >> 20, WIRE_MAX_WRITE >> 20);
        return NULL;
    }
    g_autoptr(json_t) classified = classify(&evidence, examined);
    return contents_check(contents, error) ? g_steal_pointer(&classified) : NULL;
}

/* Every result has all the keys of the interface, whatever its status. */
static json_t *result_new(const Job *job, const json_t *plan, const char *status)
{
    g_autofree char *folder = g_path_get_basename(job->folder ? job->folder : "");
    const json_t *kernel = json_object_get(job->description, "kernel");

    return json_pack(
        "{ss ss ss ss ss ss sI ss s{si si} sb s{sf sf} s{} s[] s[] sO? ss}", "test",
        job->test->name, "fs", job->profile->name, "kernel", json_text(kernel, "release"),
        "kernel_name", json_text(kernel, "name"), "model", json_text(plan, "model"), "algorithm",
        json_text(plan, "algorithm"), "seed", (json_int_t)json_int(plan, "seed"), "status", status,
        "images", "distinct", 0, "examined", 0, "exhaustive", false, "seconds", "total", 0.0,
        "examine", 0.0, "properties", "states", "findings", "plan", plan, "job", folder);
}

json_t *job_stopped_result(const Job *job, const json_t *plan, const json_t *record)
{
    bool skipped = json_object_get(record, "skip");
    json_t *result = result_new(job, plan, skipped ? "skip" : "error");

    json_object_set_new(result, "reason",
                        json_string(json_text(record, skipped ? "skip" : "error")));
    json_object_set_new(result, "exit", json_integer(json_int(record, "exit")));
    return result;
}

static void copy_member(json_t *to, const json_t *from, const char *key)
{
    json_object_set(to, key, json_object_get(from, key));
}

/* A trace from a log may have a caveat of its own, and be only a part of what happened. */
static void add_caveat(json_t *result, const json_t *traced)
{
    const Model *model = model_find(json_text(result, "model"), NULL);
    const char *of_trace = json_text(traced, "caveat");

    if (model && model->caveat) {
        json_object_set_new(result, "caveat",
                            json_sprintf("the %s model %s%s%s", model->name, model->caveat,
                                         *of_trace ? "; " : "", of_trace));
    } else {
        copy_member(result, traced, "caveat");
    }
    if (json_flag(traced, "partial") && json_flag(result, "exhaustive")) {
        json_object_update_new(result, json_pack("{sb ss}", "exhaustive", false, "guarantee",
                                                 coverage_names[COVERAGE_EXHAUSTIVE - 1]));
    }
}

/* An older version confirmed fewer suspects, and what it stored is classified all the same. */
static void add_unjudged(json_t *result, const json_t *classified, bool unconfirmed, int64_t left)
{
    json_t *unjudged = json_array();

    json_array_extend(unjudged, json_object_get(classified, "unjudged"));
    if (unconfirmed) {
        json_array_append_new(unjudged, json_string("further suspects that this stored run did not "
                                                    "confirm; run 'powercut test' again"));
    }
    if (left) {
        json_array_append_new(unjudged,
                              json_sprintf("%d more different complaints, which no fresh guest "
                                           "confirmed; --verbose shows their states",
                                           (int)left));
    }
    json_object_set_new(result, "unjudged", unjudged);
}

static void add_coverage(json_t *result, json_t *const *records)
{
    const json_t *examined = records[STAGE_TEST];
    double total = 0;

    for (Stage stage = STAGE_TRACE; stage < STAGE_CLASSIFY; stage++) {
        total += json_number(records[stage], "seconds");
    }
    json_object_update(json_object_get(result, "images"),
                       json_object_get(records[STAGE_IMAGES], "images"));
    json_object_update(json_object_get(result, "images"), json_object_get(examined, "images"));
    coverage_add(result, examined);
    json_object_set_new(result, "seconds",
                        json_pack("{sf sf sf sO?}", "total", total, "examine",
                                  json_number(examined, "examine_seconds"), "trace",
                                  json_number(records[STAGE_TRACE], "seconds"), "steps",
                                  json_object_get(examined, "steps")));
    copy_member(result, records[STAGE_TRACE], "trace");
    add_caveat(result, records[STAGE_TRACE]);
}

/* Returns the command that runs this job alone, or NULL if its trace is from a log. */
static json_t *command_of(const Job *job, const json_t *plan)
{
    g_autofree char *shipped = path_of_data("testcases");
    g_autofree char *test = text_shell_word(
        g_str_has_prefix(job->test->path, shipped) ? job->test->name : job->test->path);
    g_autoptr(json_t) options = json_copy(job_options(job));

    json_object_del(options, "tearing");
    json_object_update(options, (json_t *)plan);
    g_autofree char *rest = plan_command_options(
        job->profile->settings, json_object_get(job->description, "kernel"), options);
    return json_flag(options, "imported")
               ? NULL
               : json_sprintf("powercut run %s%s %s", *test == '-' ? "./" : "", test, rest);
}

/* Returns why a job that has no finding does not pass either, or NULL. */
static json_t *reason_to_doubt(const Job *job, const json_t *classified, const json_t *sorted)
{
    if (json_array_size(json_object_get(sorted, "unstable"))) {
        return json_sprintf("%s on %s is unstable: a fresh guest did not show what a used one did",
                            job->test->name, job->profile->name);
    }
    return json_object_get(classified, "complaint")
               ? json_sprintf("%s on %s: the kernel complained before any power cut: %s",
                              job->test->name, job->profile->name,
                              json_text(classified, "complaint"))
               : NULL;
}

json_t *job_result(const Job *job, json_t *const *records, GError **error)
{
    g_autoptr(json_t) classified = job_classify(job, records[STAGE_TEST], error);

    if (!classified) {
        return NULL;
    }
    g_autoptr(json_t) sorted =
        findings_sort_out(json_object_get(classified, "suspects"),
                          json_object_get(records[STAGE_TEST], "confirmations"));
    bool found = json_array_size(json_object_get(sorted, "findings"));
    g_autoptr(json_t) doubt = found ? NULL : reason_to_doubt(job, classified, sorted);
    bool unconfirmed = json_array_size(json_object_get(sorted, "wanted"));
    if (unconfirmed && (!found || json_flag(records[STAGE_TEST], "every_consequence"))) {
        fail_input(error, "%s: a finding has not been confirmed; run 'powercut test' again",
                   job->folder);
        return NULL;
    }
    json_t *result = result_new(job, json_object_get(records[STAGE_IMAGES], "plan"),
                                found   ? "fail"
                                : doubt ? "error"
                                        : "pass");
    add_coverage(result, records);
    json_object_set_new(result, "command", command_of(job, json_object_get(result, "plan")));
    add_unjudged(result, classified, unconfirmed, json_int(sorted, "left"));
    copy_member(result, classified, "properties");
    copy_member(result, classified, "outcomes");
    copy_member(result, classified, "before");
    copy_member(result, classified, "states");
    explain_attach(json_object_get(sorted, "findings"), records[STAGE_TEST]);
    copy_member(result, records[STAGE_TEST], "timeline");
    copy_member(result, sorted, "findings");
    copy_member(result, sorted, "unstable");
    json_object_set_new(result, "exit",
                        json_integer(found   ? EXIT_FINDINGS
                                     : doubt ? EXIT_TOOL
                                             : EXIT_PASS));
    if (doubt) {
        json_object_set(result, "reason", doubt);
    }
    return result;
}

json_t *stage_classify(const Job *job, GError **error)
{
    g_autoptr(json_t) all = json_array();
    g_autoptr(json_t) plan = plan_new(job_options(job), NULL);
    json_t *records[STAGE_CLASSIFY];

    for (Stage stage = STAGE_TRACE; stage < STAGE_CLASSIFY; stage++) {
        if (!(records[stage] = job_load_record(job, stage, error))) {
            return NULL;
        }
        json_array_append_new(all, records[stage]);
        if (json_object_get(records[stage], "plan")) {
            json_object_del(plan, "tearing");
            json_object_update(plan, json_object_get(records[stage], "plan"));
        }
        if (job_has_stopped(records[stage])) {
            return job_stopped_result(job, plan, records[stage]);
        }
    }
    return job_result(job, records, error);
}
