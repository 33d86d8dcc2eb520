#include "pipeline/stages.h"

#include "classifier/classify.h"
#include "classifier/findings.h"
#include "common/parallel.h"
#include "pipeline/explain.h"
#include "pipeline/writes.h"
#include "tester/explorer.h"

/* What is judged by the states before and after the workload. */
#define OF_REFERENCES (PROPERTY_BIT(PROPERTY_ATOMIC) | PROPERTY_BIT(PROPERTY_SINGLE_FINAL_STATE))

typedef struct {
    const Examiner *examiner;
    const Opened *opened;
    const json_t *crashes;
    json_t **confirmations;
    GError **errors;
} Round;

static void confirm_one(size_t index, void *data)
{
    const Round *round = data;
    const json_t *crash = json_array_get(round->crashes, index);
    g_autoptr(Image) image = plan_crash_image(round->opened, crash, &round->errors[index]);
    g_auto(Examination) examination = {NULL};

    if (image &&
        examine_anywhere(round->examiner, image, true, &examination, &round->errors[index])) {
        round->confirmations[index] =
            json_pack("{ss sI so sO sO}", "writes", json_text(crash, "writes"), "latest",
                      (json_int_t)json_int(crash, "latest"), "state",
                      classify_state_id(examination.observation), "broken",
                      json_object_get(examination.observation, "broken"), "logs",
                      json_object_get(examination.observation, "logs"));
    }
}

static bool confirm_round(const Examiner *examiner, const Opened *opened, const json_t *crashes,
                          json_t *confirmations, GError **error)
{
    size_t count = json_array_size(crashes);
    g_autofree json_t **made = g_new0(json_t *, count);
    g_autofree GError **errors = g_new0(GError *, count);
    bool ok = true;

    parallel_for(count, pool_size(examiner->pool), confirm_one,
                 &(Round){examiner, opened, crashes, made, errors});
    for (size_t i = 0; i < count; i++) {
        if (made[i]) {
            json_array_append_new(confirmations, made[i]);
        } else {
            g_propagate_error(ok ? error : NULL, errors[i]);
            ok = false;
        }
    }
    return ok;
}

/* A suspect that a fresh guest does not confirm makes room for the next, so this takes rounds. */
static bool confirm_findings(const Job *job, const Examiner *examiner, const Opened *opened,
                             bool explain, json_t *examined, GError **error)
{
    g_autoptr(json_t) classified = job_classify(job, examined, error);
    json_t *confirmations = json_object_get(examined, "confirmations");

    while (classified) {
        g_autoptr(json_t) sorted =
            findings_sort_out(json_object_get(classified, "suspects"), confirmations);
        const json_t *wanted = json_object_get(sorted, "wanted");

        if (json_array_size(wanted) == 0) {
            return !explain ||
                   explain_findings(job, examiner, opened, json_object_get(sorted, "findings"),
                                    examined, error);
        }
        if (!confirm_round(examiner, opened, wanted, confirmations, error)) {
            break;
        }
    }
    return false;
}

static Tracking tracking_for(const Algorithm *algorithm, const char *prune)
{
    if (algorithm->uses == USES_PRUNING) {
        return g_str_equal(prune, "uses") ? TRACK_USES : TRACK_READS;
    }
    return algorithm->uses == USES_READS ? TRACK_READS : TRACK_NOTHING;
}

/* A boot that a whole run needs once is no part of the time that examining takes. */
static bool await_first_guest(const Lab *lab, const Machine *machine, GError **error)
{
    Guest *guest =
        lab->options.fresh ? NULL : pool_acquire(lab->pool, &(Wish){.machine = machine}, error);

    if (guest) {
        pool_release(lab->pool, guest, true);
    }
    return guest || lab->options.fresh;
}

json_t *stage_test(Lab *lab, const Job *job, json_t *plan, unsigned flags, GError **error)
{
    g_auto(Opened) opened = {NULL};
    g_autofree char *path = job_path(job, CONTENTS_FILE);
    g_autoptr(Contents) contents =
        plan_open(&opened, job, plan, lab->bases, error) ? contents_open(path, true, error) : NULL;
    const Machine *machine = contents ? lab_machine(lab, job, opened.base->size, 1, error) : NULL;

    if (!machine || !await_first_guest(lab, machine, error)) {
        return NULL;
    }
    Examiner examiner = {lab->pool,
                         machine,
                         job->profile,
                         job->test,
                         contents,
                         loader_new(opened.space, opened.base,
                                    tracking_for(opened.algorithm, json_text(plan, "prune"))),
                         lab_examine_seconds(lab)};
    Exploration exploration = {opened.algorithm,
                               (uint64_t)json_int(plan, "budget"),
                               (uint64_t)json_int(plan, "seed"),
                               (unsigned)json_int(plan, "permutations"),
                               opened.algorithm->uses == USES_PRUNING,
                               &lab->examined,
                               flags & TEST_LEAN ? 1 : lab->options.jobs,
                               !(flags & TEST_LEAN) ||
                                   (job->profile->promises | job->test->expects) & OF_REFERENCES};
    int64_t start = g_get_monotonic_time();
    g_autoptr(json_t) examined = explore(&examiner, &exploration, error);
    if (!examined) {
        return NULL;
    }
    json_object_set_new(examined, "examine_seconds", json_real(seconds_since(start)));
    json_object_set_new(examined, "every_consequence", json_true());
    json_object_set_new(examined, "confirmations", json_array());
    if (flags & TEST_TIMELINE) {
        json_object_set_new(examined, "timeline", writes_timeline(&opened, job->profile));
    }
    return !(flags & TEST_CONFIRM) ||
                   confirm_findings(job, &examiner, &opened,
                                    !(flags & TEST_LEAN) && !lab->options.no_explain, examined,
                                    error)
               ? g_steal_pointer(&examined)
               : NULL;
}
