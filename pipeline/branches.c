/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Traces and examines the branches of a job, within its budget. */
#include "pipeline/branch.h"

#include "classifier/findings.h"
#include "common/text.h"
#include "explainer/explain.h"
#include "model/history.h"
#include "pipeline/turns.h"

#include <inttypes.h>

/* So many examinations are the least that is worth a trace. */
#define MIN_SHARE 24
/* A workload hangs if it takes so many times what it did on a sound drive. */
#define HANG_FACTOR 10
#define FEW_STEPS 100

static bool explore_turns(const Branch *parent, uint64_t *budget, GError **error);

void trunk_add_unjudged(const Trunk *trunk, const char *text)
{
    Arena *arena = trunk->job->arena;

    if (!texts_have(trunk->all->unjudged, text)) {
        LIST_ADD(arena, trunk->all->unjudged, arena_text(arena, text));
    }
}

static void branch_begin(Branch *branch, Arena *arena, const Branch *parent, const Turn *turn)
{
    const JobRun *from = &parent->run;
    const Recording *recording = &from->records.recording;
    Job *job = ARENA_COPY(arena, Job, from->job);
    JobRun *run = &branch->run;

    job->folder = NULL;
    job->options.fail = FAIL_NONE;
    job->options.crashes =
        turn_retraces(turn) ? 1 : job->options.crashes - (turn->crashes.count != 0);
    job->options.reorder |= turn->reorders;
    *branch = (Branch){
        {arena, from->resources, job, from->wants & ~(unsigned)WANT_STORED, .is_branch = true},
        parent->trunk,
        turn,
        .failure = parent->failure};
    run->records.recording =
        (Recording){.after_errors = recording->after_errors || turn->fault.kind,
                    .base = base_ref(recording->base),
                    .contents = recording->contents};
    run->records.selection.plan = from->records.selection.plan;
    if (turn_retraces(turn)) {
        run->is_retraced = true;
        run->unsettled = from->classification.unsettled;
        run->records.recording.contents = NULL; /* its own, which are not kept */
        run->records.recording.last_cut_only = recording->last_cut_only;
        run->records.recording.at_checkpoints =
            from->wants & (WANT_LAST_CUT | WANT_CHECKPOINTS) && recording->at_checkpoints;
        run->records.recording.first_step = turn->timing ? turn->timing->from : 0;
        branch->shares_setup = parent->trunk->setup.extents;
    }
    if (g_str_equal(run->records.selection.plan.algorithm, "full")) { /* it would refuse a share */
        run->records.selection.plan.algorithm = "auto";
    }
    LIST_EXTEND(arena, branch->earlier_cuts, parent->earlier_cuts);
}

static void branch_forget_trace(Branch *branch)
{
    g_clear_pointer(&branch->run.space, space_free);
    g_clear_pointer(&branch->run.records.recording.trace, trace_free);
    g_clear_pointer(&branch->run.records.recording.history, history_free);
}

static void branch_clear(Branch *branch)
{
    if (!branch->run.is_retraced) {
        branch->run.records.recording.contents = NULL;
    }
    job_run_clear(&branch->run);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Branch, branch_clear)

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

/* A workload with threads or a clock need not make the same calls twice, unless it is short. */
static bool is_like_trunk(const Branch *branch)
{
    const Trace *own = branch->run.records.recording.trace,
                *first = branch->trunk->job->records.recording.trace;

    return own && own->checkpoints->len == first->checkpoints->len &&
           (first->steps->len > FEW_STEPS ||
            (own->steps->len == first->steps->len && own->promises->len == first->promises->len));
}

/* A set-up may leave more than its disk: a file in /tmp, or a mount option. Then none is shared. */
static bool trace_again(Branch *branch, const Tracer *tracer, Trouble *trouble, GError **error)
{
    Recording *recording = &branch->run.records.recording;
    const TestCase *test = branch->run.job->test;
    const Timing *timing = branch->turn->timing;
    Leftover *setup = &branch->trunk->setup;

    if (!recording->contents && !(recording->contents = contents_open(NULL, NULL, true, error))) {
        return false;
    }
    if (branch->shares_setup && !tracer->fresh) {
        if (tracer_run_again(tracer, test, timing, setup, recording, trouble, NULL) &&
            !trouble->found && is_like_trunk(branch)) {
            return true;
        }
        trouble_clear(trouble);
        leftover_clear(setup);
        branch_forget_trace(branch);
    }
    branch->shares_setup = false;
    return tracer_run_again(tracer, test, timing, NULL, recording, trouble, error);
}

static bool trace_turn(Branch *branch, const JobRun *from, const Turn *turn, bool fresh,
                       Trouble *trouble, GError **error)
{
    JobRun *run = &branch->run;
    Tracer tracer = tracer_of(run, error);
    g_auto(Leftover) left = {.fd = -1};
    double sound = branch->trunk->job->records.endings[STAGE_TRACE].seconds;

    tracer.fresh = fresh;
    branch_forget_trace(branch);
    if (turn_retraces(turn)) {
        return tracer.machine && trace_again(branch, &tracer, trouble, error);
    }
    if (turn->crashes.count) {
        return tracer.machine &&
               turn_leftover(turn, from->space, run->records.recording.base, &left, error) &&
               tracer_recover(&tracer, run->job->test, &left, &run->records.recording, trouble,
                              error);
    }
    tracer.seconds =
        MIN(tracer.seconds, run->resources->examine_seconds + (unsigned)(HANG_FACTOR * sound));
    if (!tracer.machine || !tracer_run_failing(&tracer, run->job->test, turn->fault,
                                               &run->records.recording, trouble, error)) {
        return false;
    }
    branch->failure = turn_describe_failure(run->arena, turn->fault, run->records.recording.trace);
    return true;
}

/* The kernel's own failure in a branch is a finding that has no image. */
static bool trace_branch(Branch *branch, const JobRun *from, const Turn *turn, GError **error)
{
    JobRun *run = &branch->run;
    g_auto(Trouble) trouble = {NULL}, again = {NULL};

    if (!trace_turn(branch, from, turn, false, &trouble, error)) {
        return false;
    }
    const History *history = run->records.recording.history;
    const char *found = arena_text(run->arena, trouble.found ? trouble.found : history->complaint);
    Finding finding = {PROPERTY_KERNEL_CLEAN,
                       (Consequence)PROPERTY_KERNEL_CLEAN,
                       "",
                       "/",
                       properties[PROPERTY_KERNEL_CLEAN].asks,
                       found,
                       .crash.writes = ""};

    branch->trunk->all->broken |= found ? PROPERTY_BIT(PROPERTY_KERNEL_CLEAN) : 0;
    if (!found ||
        !(classify_promised(run->job->profile, run->job->test) &
          PROPERTY_BIT(PROPERTY_KERNEL_CLEAN)) ||
        branch_is_known(branch->trunk, &finding)) {
        return true;
    }
    bool confirming = run->wants & WANT_CONFIRMED;
    if (confirming && !trace_turn(branch, from, turn, true, &again, error)) {
        return false;
    }
    finding.message = finding_message(run->arena, &finding);
    finding.logs.of[STEP_KERNEL] = arena_text(run->arena, trouble.log);
    return branch_report(branch, finding,
                         !confirming || again.found || run->records.recording.history->complaint,
                         error);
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

static bool has_news(const Branch *branch)
{
    EACH(suspect, branch->run.classification.suspects) {
        if (!branch_is_known(branch->trunk, suspect)) {
            return true;
        }
    }
    return false;
}

static bool examine_branch(Branch *branch, BranchCounts *counts, uint64_t *share, GError **error)
{
    JobRun *run = &branch->run;
    const Examined *examined = &run->records.examined;
    const Trunk *trunk = branch->trunk;

    run->records.selection.plan.budget = *share;
    if (!examine_images(run, error) || !classify_observations(run, error)) {
        return false;
    }
    if (branch->shares_setup && has_news(branch)) { /* a finding is of the test as it is written */
        branch->shares_setup = false;
        return trace_branch(branch, trunk->job, branch->turn, error) &&
               (!run->records.recording.trace || examine_branch(branch, counts, share, error));
    }
    *share -= MIN(*share, examined->images.examined);
    counts->examined += examined->images.examined;
    counts->images += examined->images.distinct;
    counts->exhausted +=
        coverage_overall(examined->coverage, examined->torn) == COVERAGE_EXHAUSTIVE;
    trunk->all->broken |= run->classification.properties.broken;
    EACH(text, run->classification.unjudged) {
        trunk_add_unjudged(trunk, *text);
    }
    if (run->records.recording.history->blind_step) {
        trunk_add_unjudged(trunk,
                           "what was synced, in images that may hold a call during which the file "
                           "system shut down");
    }
    branch_drop_known(branch);
    return confirm_and_explain(run, error) && report_findings(branch, error) &&
           (!run->is_retraced || branch_merge(branch, error));
}

/* Spends some of @share. */
static bool take_turn(const Branch *parent, const Turn *turn, uint64_t *share, GError **error)
{
    Trunk *trunk = parent->trunk;
    BranchCounts *counts = turn->timing          ? &trunk->all->timers
                           : turn->reorders      ? &trunk->all->reorderings
                           : turn->crashes.count ? &trunk->all->recoveries
                                                 : &trunk->all->failures;
    g_autoptr(Arena) arena = arena_new();
    g_auto(Branch) branch = {0};

    branch_begin(&branch, arena, parent, turn);
    if (turn->crashes.count) {
        follow_crash(&branch, &parent->run, turn);
    }

    g_autoptr(GError) problem = NULL;
    bool traced = trace_branch(&branch, &parent->run, turn, &problem);

    /* The test has run once, and need not be one that can run twice. */
    if (!traced && turn_retraces(turn) && error_exit_status(problem) == EXIT_INPUT) {
        trunk_add_unjudged(trunk, arena_printf(arena,
                                               "other timings of the workload, which fails "
                                               "when it runs again (%s)",
                                               problem->message));
        *share = 0;
        return true;
    }
    if (!traced) {
        g_propagate_error(error, g_steal_pointer(&problem));
    }
    counts->traced++;
    bool ok =
        traced &&
        (!branch.run.records.recording.trace ||
         (examine_branch(&branch, counts, share, error) && explore_turns(&branch, share, error)));
    if (!ok && turn->crashes.count) {
        const char *writes = turn_latest(turn)->writes;

        g_prefix_error(error,
                       "after a power cut that left the writes %.60s: ", *writes ? writes : "none");
    }
    ARENA_KEEP(trunk->job->arena, branch.number ? g_steal_pointer(&arena) : NULL, arena_free);
    return ok;
}

/* The commands are counted in a run that is like those with a fault. */
static bool list_failures(const Branch *parent, Turns *turns, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    g_auto(Branch) branch = {0};
    Turn sound = {.fault.kind = FAIL_ALL};

    branch_begin(&branch, arena, parent, &sound);
    if (!trace_turn(&branch, &parent->run, &sound, false, NULL, error)) {
        return false;
    }
    turns_add_failures(parent->run.arena, turns, branch.run.records.recording.trace,
                       parent->run.job->options.fail);
    return true;
}

static bool may_go_on(const Trunk *trunk)
{
    return !(trunk->job->wants & WANT_EARLY_END && trunk->kinds.count) &&
           (!trunk->deadline || g_get_monotonic_time() < trunk->deadline);
}

bool branch_take_turns(const Branch *parent, Turns turns, uint64_t *budget, GError **error)
{
    for (size_t i = 0; i < turns.count && *budget && may_go_on(parent->trunk); i++) {
        uint64_t given = MIN(*budget, MAX(*budget / (turns.count - i), MIN_SHARE)), share = given;

        if (!take_turn(parent, &turns.at[i], &share, error)) {
            return false;
        }
        *budget -= MAX(given - share, 1);
    }
    return true;
}

static bool explore_turns(const Branch *parent, uint64_t *budget, GError **error)
{
    const JobRun *run = &parent->run;
    const Options *options = &run->job->options;
    const Trunk *trunk = parent->trunk;
    Turns turns = {0};

    if ((options->fail && !list_failures(parent, &turns, error))) {
        return false;
    }
    size_t failures = turns.count;
    if (options->crashes > 1 && !turns_add_recoveries(&turns, run, error)) {
        return false;
    }
    trunk->all->failures.wanted += failures;
    trunk->all->recoveries.wanted += turns.count - failures;
    turns = *budget < turns.count * MIN_SHARE || trunk->deadline ? turns_spread(run->arena, turns)
                                                                 : turns;
    return branch_take_turns(parent, turns, budget, error);
}

static void add_limits(const Trunk *trunk)
{
    const JobRun *run = trunk->job;
    const Branches *all = trunk->all;

    if (run->job->options.fail) {
        trunk_add_unjudged(
            trunk,
            "reads that fail; and after an error, atomicity, the order of calls, and what a "
            "program's sync(), freeze or remount made durable, since those cannot report it");
    }
    if (run->job->options.fail && run->job->profile->left_to_fsck) {
        trunk_add_unjudged(trunk,
                           "what fsck finds after an error, in an image whose mount has asked for "
                           "fsck and left it the removed files that were still open");
    }
    if (run->job->options.crashes > 1) {
        trunk_add_unjudged(trunk,
                           "a further crash after an image that has a finding or is not "
                           "writeable, or whose recovery reads the same as one that was traced");
    }
    if (all->failures.traced < all->failures.wanted ||
        all->recoveries.traced < all->recoveries.wanted) {
        trunk_add_unjudged(trunk,
                           "the failures and recoveries that --budget or --time left untraced");
    }
    if (trunk->repeats) {
        trunk_add_unjudged(trunk,
                           arena_printf(run->arena,
                                        "%" PRIu64 " more failures or recoveries whose damage is "
                                        "of a kind that was reported, or beyond those",
                                        trunk->repeats));
    }
}

bool explore_branches(JobRun *run, GError **error)
{
    const Options *options = &run->job->options;
    uint64_t budget = run->records.selection.plan.budget;

    bool is_harder = options->fail || options->crashes > 1,
         is_own = !options->imported && !run->job->test->xfstest;

    if (run->wants & WANT_TRUNK || (!is_harder && (!is_own || !OPTION_GIVEN(options, timers)))) {
        return true;
    }
    Trunk trunk = {run, ARENA_NEW(run->arena, Branches, .broken = 0),
                   .deadline = resources_deadline(run->resources), .setup.fd = -1};
    run->records.examined.branches = trunk.all;
    if (!is_own) {
        trunk_add_unjudged(
            &trunk,
            "I/O errors and further crashes, which need a workload of powercut's own tracing");
        return true;
    }
    EACH(suspect, run->classification.suspects) {
        texts_add_new(run->arena, &trunk.kinds, arena_take(run->arena, findings_kind(suspect)));
    }
    bool ok = retrace_workload(&trunk, error) &&
              (!is_harder || (resources_check_programs(run->resources, run->job, error) &&
                              explore_turns(&(Branch){*run, .trunk = &trunk}, &budget, error)));
    leftover_clear(&trunk.setup);
    add_limits(&trunk);
    return ok;
}
