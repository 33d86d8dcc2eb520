/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Traces and examines one branch of a job. */
#include "pipeline/branches/branch.h"

#include "classifier/findings.h"
#include "common/text.h"
#include "explainer/explain.h"
#include "model/history.h"

/* A workload hangs if it takes so many times what it did on a sound drive. */
#define HANG_FACTOR 10

bool trunk_may_go_on(const Trunk *trunk)
{
    return !(trunk->job->wants & WANT_EARLY_END && trunk->kinds.count) &&
           (!trunk->deadline || g_get_monotonic_time() < trunk->deadline);
}

void trunk_add_unjudged(const Trunk *trunk, const char *text)
{
    Arena *arena = trunk->job->arena;

    if (!texts_have(trunk->all->unjudged, text)) {
        LIST_ADD(arena, trunk->all->unjudged, arena_text(arena, text));
    }
}

/* What the recovery of @turn's image is told, and is held to. */
static void follow_crash(Branch *branch, const JobRun *from, const Turn *turn)
{
    const Recording *before = &from->records.recording;
    const Examined *first = &branch->trunk->job->records.examined;
    bool references = first->has_references && !before->after_errors;
    Recording *recording = &branch->run.records.recording;
    Arena *arena = branch->run.arena;
    uint32_t checkpoints = turn_latest(turn)->checkpoints[1];

    recording->resumed = true;
    recording->checkpoint = before->resumed ? before->checkpoint : checkpoints;
    recording->acknowledged = arena_take(arena, recording_acknowledged(before, checkpoints));
    branch->run.earlier = ARENA_NEW(arena, Earlier, evidence_of(from), turn->crashes,
                                    references ? &first->observations.at[first->before] : NULL,
                                    references ? &first->observations.at[first->after] : NULL);
    LIST_ADD(arena, branch->earlier_cuts, turn_latest(turn)->writes);
}

/* It has contents of its own, which are not kept. */
static void follow_trunk(JobRun *run, const JobRun *from, const Turn *turn)
{
    Recording *recording = &run->records.recording;

    run->is_retraced = true;
    run->unsettled = from->classification.unsettled;
    recording->contents = NULL;
    recording->last_cut_only = from->wants & WANT_LAST_CUT;
    recording->at_checkpoints = from->records.selection.plan.crash_points == CRASH_SAMPLED &&
                                from->wants & (WANT_LAST_CUT | WANT_CHECKPOINTS);
    recording->first_step = turn->timing ? turn->timing->from : 0;
}

void branch_begin(Branch *branch, const Branch *parent, const Turn *turn)
{
    const JobRun *from = &parent->run;
    const Recording *recording = &from->records.recording;
    Arena *arena = arena_new();
    Job *job = ARENA_COPY(arena, Job, from->job);
    JobRun *run = &branch->run;

    job->folder = NULL;
    job->options.fail = FAIL_NONE;
    job->options.crashes -= turn->crashes.count != 0;
    job->options.crashes = turn_retraces(turn) ? 1 : job->options.crashes;
    job->options.reorder |= turn->reorders;
    *branch = (Branch){{arena, from->resources, job, from->wants & ~(unsigned)WANT_STORED,
                        from->lane, from->reach, .is_branch = true},
                       parent->trunk,
                       from,
                       turn,
                       .failure = parent->failure};
    run->records.recording =
        (Recording){.after_errors = recording->after_errors || turn->fault.kind,
                    .base = base_ref(recording->base),
                    .contents = recording->contents};
    run->records.selection.plan = from->records.selection.plan;
    if (g_str_equal(run->records.selection.plan.algorithm, "full")) { /* it would refuse a share */
        run->records.selection.plan.algorithm = "auto";
    }
    LIST_EXTEND(arena, branch->earlier_cuts, parent->earlier_cuts);
    if (turn_retraces(turn)) {
        follow_trunk(run, from, turn);
    } else if (turn->crashes.count) {
        follow_crash(branch, from, turn);
    }
}

/* What the trunk has taken from it stays. */
void branch_clear(Branch *branch)
{
    if (!branch->run.is_retraced) {
        branch->run.records.recording.contents = NULL;
    }
    trouble_clear(&branch->trouble);
    job_run_clear(&branch->run);
    if (branch->number) {
        ARENA_KEEP(branch->trunk->job->arena, branch->run.arena, arena_free);
    } else {
        g_clear_pointer(&branch->run.arena, arena_free);
    }
}

static bool trace_turn(Branch *branch, bool fresh, Trouble *trouble, GError **error)
{
    JobRun *run = &branch->run;
    Recording *recording = &run->records.recording;
    const Turn *turn = branch->turn;
    const TestCase *test = run->job->test;
    Tracer tracer =
        tracer_of(run, run->lane == LANE_NATIVE ? &native_backend : &qemu_backend, error);
    g_auto(Leftover) left = {.fd = -1};
    double sound = branch->trunk->job->records.endings[STAGE_TRACE].seconds;

    tracer.fresh = fresh;
    trouble_clear(trouble);
    g_clear_pointer(&run->space, space_free);
    g_clear_pointer(&recording->trace, trace_free);
    g_clear_pointer(&recording->history, history_free);
    if (!tracer.machine ||
        (!recording->contents && !(recording->contents = contents_open(NULL, NULL, true, error)))) {
        return false;
    }
    if (turn_retraces(turn)) {
        return tracer_run_again(&tracer, test, turn->timing, branch->setup, recording, trouble,
                                error);
    }
    if (turn->crashes.count) {
        return turn_leftover(turn, branch->from->space, recording->base, &left, error) &&
               tracer_recover(&tracer, test, &left, recording, trouble, error);
    }
    tracer.seconds =
        MIN(tracer.seconds, run->resources->examine_seconds + (unsigned)(HANG_FACTOR * sound));
    if (!tracer_run_failing(&tracer, test, turn->fault, recording, trouble, error)) {
        return false;
    }
    branch->failure = turn_describe_failure(run->arena, turn->fault, recording->trace);
    return true;
}

bool branch_trace(Branch *branch, GError **error)
{
    return trace_turn(branch, false, &branch->trouble, error);
}

bool branch_examine(Branch *branch, uint64_t share, GError **error)
{
    JobRun *run = &branch->run;

    run->records.selection.plan.budget = share;
    return !run->records.recording.trace ||
           (examine_images(run, error) && classify_observations(run, error));
}

/* The kernel's own failure in a branch is a finding that has no image. */
static bool report_trouble(Branch *branch, GError **error)
{
    JobRun *run = &branch->run;
    const Trouble *trouble = &branch->trouble;
    g_auto(Trouble) again = {NULL};
    Evidence evidence = evidence_of(run);

    if (trouble->found) {
        classify_trouble(run->arena, &evidence, &(Complaint){"/", .found = trouble->found},
                         trouble->log, &run->classification);
    }
    classify_merge(branch->trunk->job->arena, &branch->trunk->all->waived,
                   &branch->trunk->all->leads, &run->classification);
    branch->trunk->all->broken |= run->classification.properties.broken;

    Finding finding =
        run->classification.complaints.count ? *run->classification.complaints.at : (Finding){0};
    if (!finding.found ||
        !(classify_promised(run->job->profile, run->job->test) &
          PROPERTY_BIT(PROPERTY_KERNEL_CLEAN)) ||
        branch_is_known(branch->trunk, &finding)) {
        return true;
    }

    bool confirming = run->wants & WANT_CONFIRMED;
    g_auto(Branch) fresh = {0};

    branch_begin(&fresh, &(Branch){*branch->from, .trunk = branch->trunk}, branch->turn);
    if (confirming && !trace_turn(&fresh, true, &again, error)) {
        return false;
    }
    finding.message = finding_message(run->arena, &finding);
    finding.logs.of[STEP_KERNEL] = arena_text(run->arena, trouble->log);
    return branch_report(
        branch, finding,
        !confirming || again.found || fresh.run.records.recording.history->complaints.count, error);
}

static bool report_findings(Branch *branch, GError **error)
{
    JobRun *run = &branch->run;
    Sorted sorted = {.findings = run->classification.suspects};
    bool ok = true;

    if (run->wants & WANT_CONFIRMED) {
        sorted =
            findings_sort_out(run->arena, sorted.findings, run->records.examined.confirmations);
        explain_attach(sorted.findings, &run->records.examined);
    }
    EACH(finding, sorted.findings) {
        finding->message = finding_message(run->arena, finding);
        ok = ok && branch_report(branch, *finding, true, error);
    }
    EACH(finding, sorted.unstable) {
        ok = ok && branch_report(branch, *finding, false, error);
    }
    return ok;
}

bool branch_conclude(Branch *branch, BranchCounts *counts, GError **error)
{
    JobRun *run = &branch->run;
    const Examined *examined = &run->records.examined;
    const Trunk *trunk = branch->trunk;

    counts->traced++;
    if (!report_trouble(branch, error)) {
        return false;
    }
    if (!run->records.recording.trace) {
        return true;
    }
    counts->examined += examined->images.examined;
    counts->images += examined->images.distinct;
    counts->exhausted +=
        coverage_overall(examined->coverage, examined->torn) == COVERAGE_EXHAUSTIVE;
    EACH(text, run->classification.unjudged) {
        if (!texts_have(trunk->job->classification.unjudged, *text)) {
            trunk_add_unjudged(
                trunk, arena_printf(run->arena, "in some of the further traces, %s", *text));
        }
    }
    if (run->records.recording.history->blind_step) {
        trunk_add_unjudged(trunk, "what was synced, in images that may hold a call during which "
                                  "the file system shut down");
    }
    branch_drop_known(branch);
    return confirm_and_explain(run, error) && report_findings(branch, error) &&
           (!run->is_retraced || branch_merge(branch, error));
}
