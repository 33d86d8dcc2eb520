/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Takes a job through its branches: other timings, then failures and recoveries. */
#include "pipeline/branches/branch.h"

#include "classifier/findings.h"

#include <inttypes.h>

static bool explore_turns(const Branch *parent, uint64_t *budget, GError **error);

/* Spends some of @share. */
static bool take_turn(const Branch *parent, const Turn *turn, uint64_t *share, GError **error)
{
    Branches *all = parent->trunk->all;
    g_auto(Branch) branch = {0};

    branch_begin(&branch, parent, turn);

    bool ok =
        branch_trace(&branch, error) && branch_examine(&branch, *share, error) &&
        branch_conclude(&branch, turn->crashes.count ? &all->recoveries : &all->failures, error);

    *share -= MIN(*share, branch.run.records.examined.images.examined);
    ok = ok && (!branch.run.records.recording.trace || explore_turns(&branch, share, error));
    if (!ok && turn->crashes.count) {
        const char *writes = turn_latest(turn)->writes;

        g_prefix_error(error,
                       "after a power cut that left the writes %.60s: ", *writes ? writes : "none");
    }
    return ok;
}

/* The commands are counted in a run that is like those with a fault. */
static bool list_failures(const Branch *parent, Turns *turns, GError **error)
{
    g_auto(Branch) branch = {0};
    Turn sound = {.fault.kind = FAIL_ALL};

    branch_begin(&branch, parent, &sound);
    if (!branch_trace(&branch, error)) {
        return false;
    }
    turns_add_failures(parent->run.arena, turns, branch.run.records.recording.trace,
                       parent->run.job->options.fail);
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
    for (size_t i = 0; i < turns.count && *budget && trunk_may_go_on(trunk); i++) {
        uint64_t given = MIN(*budget, MAX(*budget / (turns.count - i), MIN_SHARE)), share = given;

        if (!take_turn(parent, &turns.at[i], &share, error)) {
            return false;
        }
        *budget -= MAX(given - share, 1);
    }
    return true;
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
         is_own = !options->imported && !engine_of(run->job);

    if (run->wants & WANT_TRUNK || (!is_harder && (!is_own || !OPTION_GIVEN(options, timers)))) {
        return true;
    }
    Trunk trunk = {run, ARENA_NEW(run->arena, Branches, .broken = 0),
                   .deadline = resources_deadline(run->resources)};
    run->records.examined.branches = trunk.all;
    if (!is_own) {
        trunk_add_unjudged(
            &trunk,
            "I/O errors and further crashes, which need a workload of powercut's own tracing");
        return true;
    }

    /* A suspect that a fresh guest has not confirmed stands for nothing. */
    Findings found = run->wants & WANT_CONFIRMED
                         ? findings_sort_out(run->arena, run->classification.suspects,
                                             run->records.examined.confirmations)
                               .findings
                         : run->classification.suspects;
    EACH(finding, found) {
        texts_add_new(run->arena, &trunk.kinds, arena_take(run->arena, findings_kind(finding)));
    }
    bool ok = retrace_workload(&trunk, error) &&
              (!is_harder || (resources_check_programs(run->resources, run->job, error) &&
                              explore_turns(&(Branch){*run, .trunk = &trunk}, &budget, error)));
    add_limits(&trunk);
    return ok;
}
