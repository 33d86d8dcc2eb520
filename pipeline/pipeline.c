/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/pipeline.h"

#include "common/durable.h"
#include "formats/records.h"
#include "model/history.h"
#include "pipeline/lanes.h"
#include "pipeline/plan.h"
#include "pipeline/stages.h"

/* A search begins with a part of its budget, and takes this many times more while all is well. */
#define FIRST_BUDGET 64
#define FIRST_BUDGET_OF_ONE_CUT 6
#define BUDGET_FACTOR 16

#define SAMPLE_BETWEEN 24

static bool find_suspects(JobRun *run, GError **error)
{
    Plan *plan = &run->records.selection.plan;
    const Examined *examined = &run->records.examined;
    uint64_t whole = plan->budget;
    bool ok, in_parts = run->wants & WANT_EARLY_END && g_str_equal(plan->algorithm, "auto");

    plan->budget =
        in_parts ? MIN(whole, run->wants & WANT_LAST_CUT ? FIRST_BUDGET_OF_ONE_CUT : FIRST_BUDGET)
                 : whole;
    while ((ok = examine_images(run, error) && classify_observations(run, error)) &&
           plan->budget < whole && !run->classification.suspects.count &&
           coverage_overall(examined->coverage, examined->torn) != COVERAGE_EXHAUSTIVE) {
        plan->budget =
            plan->budget * BUDGET_FACTOR * 4 > whole ? whole : plan->budget * BUDGET_FACTOR;
    }
    plan->budget = whole;
    return ok;
}

static bool find_suspects_at(JobRun *run, bool checkpoints, GError **error)
{
    run->records.recording.at_checkpoints = checkpoints;
    g_clear_pointer(&run->space, space_free);
    return find_suspects(run, error);
}

/* The checkpoints get the budget, and what lies between them a little of what is left. */
static bool sample_suspects(JobRun *run, GError **error)
{
    Plan *plan = &run->records.selection.plan;
    Examined *examined = &run->records.examined;
    uint64_t whole = plan->budget;

    if (!find_suspects_at(run, true, error)) {
        return false;
    }
    examined->in_part = true;
    if (run->classification.suspects.count || run->wants & (WANT_LAST_CUT | WANT_CHECKPOINTS) ||
        examined->images.examined >= whole) {
        return true;
    }

    Examined first = *examined;

    plan->budget = MIN(whole - first.images.examined, SAMPLE_BETWEEN);

    bool ok = find_suspects_at(run, false, error);

    plan->budget = whole;
    first.images.examined = examined->images.examined += first.images.examined;
    first.images.native = examined->images.native += first.images.native;
    if (!ok || run->classification.suspects.count ||
        coverage_overall(examined->coverage, examined->torn) == COVERAGE_EXHAUSTIVE) {
        return ok;
    }
    *examined = first;
    return classify_observations(run, error);
}

static bool find_all_suspects(JobRun *run, GError **error)
{
    return run->records.selection.plan.crash_points == CRASH_SAMPLED ? sample_suspects(run, error)
                                                                     : find_suspects(run, error);
}

static bool test_images(JobRun *run, Journey *journey, GError **error)
{
    if (!find_all_suspects(run, error)) {
        return false;
    }
    return !lanes_go_on(run, journey) ||
           (confirm_and_explain(run, error) &&
            (!kvm_has_misled(run) ||
             (find_all_suspects(run, error) && confirm_and_explain(run, error))) &&
            explore_branches(run, error));
}

static bool perform(JobRun *run, Journey *journey, Stage stage, GError **error)
{
    switch (stage) {
    case STAGE_TRACE:
        return trace_workload(run, journey->native_trunk ? &native_backend : &qemu_backend, error);
    case STAGE_IMAGES:
        return choose_images(run, error);
    default:
        return test_images(run, journey, error);
    }
}

/* Has the job end at @stage, with the error that it has. */
static void stop_at(JobRun *run, Stage stage, bool name_the_job)
{
    Ending *ending = &run->records.endings[MIN(stage, STAGE_TEST)];

    ending->exit = error_exit_status(run->error);
    ending->error = name_the_job && ending->exit == EXIT_INPUT
                        ? arena_printf(run->arena, "%s on %s: %s", run->job->test->name,
                                       run->job->profile->name, run->error->message)
                        : arena_text(run->arena, run->error->message);
    run->stop = ending;
}

/* Returns the stage that is next. */
static Stage run_stage(JobRun *run, Journey *journey, Stage stage)
{
    Ending *ending = &run->records.endings[stage];
    int64_t start = g_get_monotonic_time();

    *ending = (Ending){0};
    perform(run, journey, stage, &run->error);
    ending->seconds = seconds_since(start);
    if (lanes_change(run, journey, &stage)) {
        return stage;
    }
    if (run->error) {
        stop_at(run, stage, stage != STAGE_TRACE);
    }
    ending->seconds += stage == STAGE_TEST ? journey->seconds : 0;
    run->stop = ending_stops(ending) ? ending : NULL;
    run->known = stage + 1;
    if (run->wants & WANT_STORED) {
        store_stage(run, stage, run->error ? NULL : &run->error);
    }
    if (run->error && !ending->error) {
        ending->skip = NULL;
        stop_at(run, stage, false);
    }
    return stage + 1;
}

/* `test` goes on with the plan of `images`, unless there is none or it is to change. */
static Stage choose_plan(JobRun *run, Stage first, const Options *changes)
{
    Records stored = {.selection.plan = run->job->options.plan};
    bool has_plan =
        first >= STAGE_TEST && record_load(run->arena, run->job, STAGE_IMAGES, &stored, NULL);
    const Plan *earlier = has_plan ? &stored.selection.plan : &run->job->options.plan;
    Plan *plan = &run->records.selection.plan;

    *plan = plan_new(earlier, changes);
    g_clear_pointer(&run->space, space_free);
    return first == STAGE_TEST && !(has_plan && plans_equal(plan, earlier)) ? STAGE_IMAGES : first;
}

void pipeline_advance(JobRun *run, Stage first, Stage last, const Options *changes)
{
    first = choose_plan(run, first, changes);
    if (run->stop && run->stop >= &run->records.endings[first]) { /* it is tried again */
        run->stop = NULL;
        g_clear_error(&run->error);
    }
    bool sound =
        need_records(run, first, &run->error) && (first == STAGE_TRACE || first == STAGE_CLASSIFY ||
                                                  run->stop || need_base(run, &run->error));

    if (!sound) {
        stop_at(run, run->known, false);
    }
    if (run->wants & WANT_STORED && first != STAGE_TRACE && first != STAGE_CLASSIFY && !run->stop) {
        records_forget(run->job, first);
        durable_sync_names(run->job->folder, NULL); /* storing the stage reports a failing disk */
    }
    Journey journey = lanes_begin(run, first, last);
    for (Stage stage = first; stage <= MIN(last, STAGE_TEST) && !run->stop;) {
        stage = run_stage(run, &journey, stage);
    }
    if (last != STAGE_CLASSIFY) {
        return;
    }
    if (!run->stop && !((first != STAGE_CLASSIFY || classify_observations(run, &run->error)) &&
                        conclude(run, &run->error))) {
        stop_at(run, STAGE_CLASSIFY, false);
        sound = false;
    }
    if (run->stop) {
        conclude_stopped(run, run->stop);
    }
    if (sound && run->wants & WANT_STORED) {
        result_save(run->job, &run->result,
                    NULL); /* the run's own result file reports a full disk */
    }
}

Result pipeline_run(Arena *arena, Resources *resources, const Job *job, unsigned wants)
{
    g_auto(JobRun) run = {arena, resources, job, .wants = wants};

    pipeline_advance(&run, STAGE_TRACE, STAGE_CLASSIFY, NULL);
    return run.result;
}

Texts pipeline_list_places(Arena *arena, Resources *resources, const Job *job)
{
    g_auto(JobRun) run = {arena, resources, job, .wants = 0};
    const Recording *recording = &run.records.recording;
    Texts places = {0};

    if (trace_workload(&run, resources_backend(resources, job), NULL) && recording->history) {
        EACH(text, recording->history->places) {
            LIST_ADD(arena, places, arena_text(arena, *text));
        }
    }
    return places;
}

bool pipeline_adopt(JobRun *run, GError **error)
{
    count_trace(run->arena, &run->records.recording);
    run->known = STAGE_IMAGES;
    return store_stage(run, STAGE_TRACE, error);
}

bool job_run_open(JobRun *run, const Plan *plan, GError **error)
{
    choose_plan(run, STAGE_CLASSIFY, NULL);
    run->records.selection.plan = plan ? *plan : run->records.selection.plan;
    return need_records(run, STAGE_IMAGES, error) && need_space(run, error);
}

bool job_run_open_history(JobRun *run, GError **error)
{
    return need_history(run, error);
}

Standing job_run_standing(const JobRun *run, Stage last)
{
    return (Standing){run->job, run->stop ? (Stage)(run->stop - run->records.endings) : last,
                      run->records};
}

void job_run_clear(JobRun *run)
{
    Recording *recording = &run->records.recording;

    g_clear_pointer(&run->space, space_free);
    g_clear_pointer(&recording->trace, trace_free);
    g_clear_pointer(&recording->base, base_unref);
    g_clear_pointer(&recording->history, history_free);
    g_clear_pointer(&recording->contents, contents_free);
    g_clear_error(&run->error);
}
