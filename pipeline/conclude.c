/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/calls.h"
#include "classifier/findings.h"
#include "classifier/lacking.h"
#include "common/paths.h"
#include "common/text.h"
#include "explainer/explain.h"
#include "explainer/writes.h"
#include "pipeline/branches/branch.h"
#include "pipeline/plan.h"
#include "pipeline/stages.h"
#include "waivers/waivers.h"

#define OF_THE_WORKLOAD (PROPERTY_BIT(PROPERTY_CHECK) | PROPERTY_BIT(PROPERTY_ATOMIC))

static Result result_new(const JobRun *run)
{
    const Job *job = run->job;

    return (Result){
        job->test->name,
        job->profile->name,
        job->kernel,
        run->records.selection.plan,
        .job = job->name,
        .medium = job->profile->medium == MEDIUM_NVME ? NULL : medium_names[job->profile->medium]};
}

void conclude_stopped(JobRun *run, const Ending *ending)
{
    run->result = result_new(run);
    run->result.status = ending->skip ? STATUS_SKIP : STATUS_ERROR;
    run->result.reason = ending->skip ? ending->skip : ending->error;
    run->result.exit = ending->exit;
}

/* A trace from a log may have a caveat of its own, and be only a part of what happened. */
static void add_coverage(Arena *arena, Result *result, const Records *records)
{
    const Examined *examined = &records->examined;
    const Recording *recording = &records->recording;
    const Model *model = model_find(result->plan.model, NULL);

    result->trace = recording->counts;
    result->tools = recording->tools;
    result->images = examined->images;
    result->accel =
        accel_used(examined->images.examined, examined->images.under_kvm, examined->images.native);
    result->traced = examined->traced;
    result->recovered_by = examined->recovered_by;
    result->native_only = examined->native_only;
    result->images.possible = records->selection.images.possible;
    result->plan.torn = examined->torn ? examined->torn->size : result->plan.torn;
    result->covered = coverage_describe(arena, examined->coverage, examined->images.examined,
                                        examined->torn, result->plan.torn);
    result->coverage =
        MIN(coverage_overall(examined->coverage, examined->torn),
            (Coverage)(COVERAGE_EXHAUSTIVE - (recording->partial || examined->in_part)));
    result->exhaustive = result->coverage == COVERAGE_EXHAUSTIVE;
    result->caveat = model && model->caveat
                         ? arena_printf(arena, "the %s model %s%s%s", model->name, model->caveat,
                                        recording->caveat ? "; " : "", or_empty(recording->caveat))
                         : recording->caveat;
    result->seconds = (Seconds){0, examined->seconds, records->endings[STAGE_TRACE].seconds,
                                ARENA_COPY(arena, StepSeconds, &examined->steps)};
    for (Stage stage = 0; stage < STAGE_CLASSIFY; stage++) {
        result->seconds.total += records->endings[stage].seconds;
    }
}

/* Returns the command that runs this job alone, or NULL if its trace is from a log. */
static const char *command_of(Arena *arena, const Job *job, const Plan *plan)
{
    g_autofree char *shipped = path_of_data("testcases");
    const char *path = job->test->path;
    g_autofree char *test = text_typed_path(g_str_has_prefix(path, shipped) ? job->test->name
                                            : *path == '-' ? arena_printf(arena, "./%s", path)
                                                           : path);
    Options options = job->options;

    options.plan = *plan;
    g_autofree char *rest = plan_command_options(job->profile->settings, &job->kernel, &options);
    if (job->test->command) {
        return engine_of(job) ? arena_printf(arena, "powercut %s %s %s", engine_of(job)->command,
                                             job->test->command, rest)
                              : arena_printf(arena, "powercut run %s%s -- %s", rest,
                                             or_empty(job->test->own_options), job->test->command);
    }
    return options.imported ? NULL : arena_printf(arena, "powercut run %s %s", test, rest);
}

/* Where the file system has kept its promises, the cause is in the workload. */
static void name_calls(const JobRun *run, const Result *result)
{
    Evidence evidence = evidence_of(run);

    EACH(finding, result->findings) {
        const State *state = states_find(result->states, finding->state);

        if (state && state->tree.count && evidence.history && !finding->crash.branch &&
            PROPERTY_BIT(finding->property) & OF_THE_WORKLOAD) {
            finding->calls =
                calls_out_of_order(run->arena, &evidence, state->tree, &finding->crash);
        }
    }
}

static void add_races(Arena *arena, Result *result, const History *history)
{
    for (size_t i = 0; history && i < history->races.count; i++) {
        LIST_ADD(arena, result->races, arena_text(arena, history->races.at[i]));
    }
}

static void add_limits(const JobRun *run, Result *result)
{
    if (run->records.examined.out_of_time) {
        LIST_ADD(
            run->arena, result->unjudged,
            "the images that --time left no time for; those examined are from all over the trace");
    }
    if (run->records.examined.in_part) {
        LIST_ADD(run->arena, result->unjudged,
                 "the images between checkpoints, but for a sample; --crash-points all has them");
    }
    EACH(lead, result->native_only) {
        LIST_ADD(run->arena, result->unjudged,
                 arena_printf(run->arena,
                              "a suspect that only the native kernel has shown, and not QEMU: %s",
                              lead->message));
    }
    if (run->job->test->has_resume && run->job->options.crashes == 1) {
        LIST_ADD(run->arena, result->unjudged,
                 "what resume() does, which runs only with --crashes 2");
    }
    if (engine_of(run->job)) {
        LIST_ADD(run->arena, result->unjudged, engine_of(run->job)->unjudged);
    }
}

/* A stored run has confirmed only what was suspect under the waivers of its time. */
static bool add_confirmed(JobRun *run, Result *result, GError **error)
{
    const Examined *examined = &run->records.examined;
    Arena *arena = run->arena;
    Sorted sorted = findings_sort_out(arena, run->classification.suspects, examined->confirmations);

    if (sorted.wanted.count && !sorted.findings.count) {
        return fail_input(error,
                          "%s: a finding has not been confirmed; run 'powercut test' again, with "
                          "the same --known",
                          run->job->folder);
    }
    if (sorted.wanted.count) {
        LIST_ADD(
            arena, result->unjudged,
            "further suspects that this stored run did not confirm; run 'powercut test' again");
    }
    if (sorted.left) {
        LIST_ADD(arena, result->unjudged,
                 arena_printf(arena,
                              "%zu more different complaints, which no fresh guest confirmed; "
                              "--verbose shows their states",
                              sorted.left));
    }
    explain_attach(sorted.findings, examined);
    result->findings = sorted.findings;
    result->unstable = sorted.unstable;
    return true;
}

/* A lead that is no known bug counts only beside a finding of its consequence. */
static void add_waived(const JobRun *run, Result *result)
{
    const Branches *branches = run->records.examined.branches;
    Leads leads = {0};

    classify_merge(run->arena, &result->waived, &leads, &run->classification);
    if (branches) {
        classify_merge(run->arena, &result->waived, &leads,
                       &(Classification){.waived = branches->waived, branches->leads});
    }
    EACH(lead, leads) {
        if (lead->known || findings_with(result->findings, lead->signature.consequence)) {
            LIST_ADD(run->arena, result->leads, *lead);
        }
    }
    EACH(waived, result->waived) {
        if (waived->by_design) {
            LIST_ADD(run->arena, result->unjudged, waived_text(run->arena, waived));
        }
    }
}

/* Returns why a job that has no finding does not pass either, or NULL. */
static const char *reason_against(const JobRun *run, const Result *result)
{
    const Finding *complaint = run->classification.complaints.at;

    if (result->findings.count || !(run->wants & (WANT_CONFIRMED | WANT_EARLY_END))) {
        return NULL;
    }
    return result->unstable.count
               ? arena_printf(
                     run->arena,
                     "%s on %s is unstable: a fresh guest did not show what a used one did",
                     result->test, result->fs)
           : complaint ? arena_printf(run->arena,
                                      "%s on %s: the kernel complained before any power cut: %s",
                                      result->test, result->fs, complaint->found)
                       : NULL;
}

bool conclude(JobRun *run, GError **error)
{
    const Classification *classification = &run->classification;
    Result result = result_new(run);

    result.judged = true;
    add_coverage(run->arena, &result, &run->records);
    result.command = result.recovered_by ? NULL : command_of(run->arena, run->job, &result.plan);
    result.unjudged = classification->unjudged;
    result.losses = classification->losses;
    result.output = run->records.recording.output;
    add_races(run->arena, &result, run->records.recording.history);
    result.properties = classification->properties;
    result.outcomes = classification->outcomes;
    result.before = classification->before;
    result.states = classification->states;
    if (!(run->wants & WANT_CONFIRMED)) {
        result.findings = classification->suspects;
        EACH(suspect, result.findings) {
            suspect->message = finding_message(run->arena, suspect);
        }
    } else if (!add_confirmed(run, &result, error)) {
        return false;
    }
    branches_conclude(run->arena, run->records.examined.branches, &result);

    const char *mistake = lacking_program(run->arena, run->job->test, &result);

    result.reason = mistake ? mistake : reason_against(run, &result);
    add_limits(run, &result);
    add_waived(run, &result);
    if (run->wants & WANT_STATES) {
        name_calls(run, &result);
    }
    if (run->wants & WANT_TIMELINE) {
        result.timeline =
            writes_timeline(run->arena, run->space, run->records.recording.base, run->job->profile);
    }
    result.status = result.findings.count ? STATUS_FAIL
                    : result.reason       ? STATUS_ERROR
                                          : STATUS_PASS;
    result.exit = mistake                 ? EXIT_INPUT
                  : result.findings.count ? EXIT_FINDINGS
                  : result.reason         ? EXIT_TOOL
                                          : EXIT_PASS;
    run->result = result;
    return true;
}
