/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the findings of branches become those of their job. */
#include "pipeline/branches/branch.h"

#include "classifier/diff.h"
#include "classifier/findings.h"
#include "classifier/losses.h"
#include "classifier/outcomes.h"
#include "common/durable.h"
#include "common/file.h"
#include "formats/history-file.h"
#include "formats/records.h"

#include <fcntl.h>

#define MAX_KINDS 16

/* A branch with no finding is stored for its states, unless its workload writes more than this. */
#define MAX_KEPT_BYTES (256U << 10)

/* Most branches of a job that is broken would say the same, and each finding costs a boot. */
bool branch_is_known(Trunk *trunk, const Finding *suspect)
{
    g_autofree char *kind = findings_kind(suspect);

    return texts_have(trunk->kinds, kind) || trunk->kinds.count >= MAX_KINDS;
}

void branch_drop_known(Branch *branch)
{
    Findings *suspects = &branch->run.classification.suspects, new = {0};

    EACH(suspect, *suspects) {
        if (!branch_is_known(branch->trunk, suspect)) {
            LIST_ADD(branch->run.arena, new, *suspect);
        }
    }
    branch->trunk->repeats += suspects->count && !new.count && !branch->run.is_retraced;
    *suspects = new;
}

static bool save_trace(const Trace *trace, const char *path, GError **error)
{
    g_auto(Fd) fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    uint64_t size = file_size(trace->fd);

    return (fd >= 0 && ftruncate(fd, (off_t)size) == 0 && file_copy(trace->fd, 0, fd, 0, size))
               ? durable_sync(path, error)
               : fail_errno(error, "cannot write %s", path);
}

static bool store(Branch *branch, GError **error)
{
    JobRun *run = &branch->run;
    Recording *recording = &run->records.recording;
    const Job *job = job_of_branch(run->arena, branch->trunk->job->job, branch->number);
    g_autofree char *trace = job_path(job, TRACE_FILE), *history = job_path(job, HISTORY_FILE);

    count_trace(run->arena, recording);
    return (durable_mkdir(job->folder) || fail_errno(error, "cannot make %s", job->folder)) &&
           save_trace(recording->trace, trace, error) &&
           history_save(recording->history, history, error) &&
           record_save(job, STAGE_TRACE, &run->records, error);
}

/* @own may be NULL, and @crash too if its trace is not kept. */
static void add_state(const Branch *branch, const State *own, const Crash *crash)
{
    const JobRun *job = branch->trunk->job;
    const Examined *examined = &job->records.examined;
    States *states = &branch->trunk->all->states;

    if (!own || states_find(*states, own->id)) {
        return;
    }
    State *state = LIST_ADD(job->arena, *states, *own);

    state->crashes = (Crashes){0};
    if (crash) {
        LIST_ADD(job->arena, state->crashes, *crash)->branch = branch->number;
    }
    if (!branch->run.is_retraced) {
        state->role = ROLE_OTHER;
        state->diff = examined->has_references
                          ? diff_trees(job->arena, examined->observations.at[examined->before].tree,
                                       state->tree, job->records.recording.contents)
                          : (Diff){0};
    }
}

/* Its arena then lasts. The job's folder gets its trace if that is @wanted. */
static bool keep(Branch *branch, bool wanted, GError **error)
{
    Trunk *trunk = branch->trunk;

    branch->number = branch->number ? branch->number : ++trunk->kept;
    if (!wanted || branch->is_stored || !(trunk->job->wants & WANT_STORED)) {
        return true;
    }
    branch->is_stored = true;
    return store(branch, error);
}

static const char *describe_timing(const Branch *branch, const Finding *finding)
{
    const History *history = branch->run.records.recording.history;

    return branch->turn->reorders  ? "a flush that overtook a write"
           : !branch->turn->timing ? NULL
           : !*finding->state || !history->checkpoints->len
               ? "a commit or write-back between the workload's calls"
               : timing_describe(branch->trunk->job->arena, branch->turn->timing, history,
                                 finding->crash.steps, finding->path);
}

bool branch_report(Branch *branch, Finding finding, bool confirmed, GError **error)
{
    Trunk *trunk = branch->trunk;
    Arena *arena = trunk->job->arena;
    Findings *list = confirmed ? &trunk->all->findings : &trunk->all->unstable;
    bool has_trace = branch->run.records.recording.trace;

    if (branch_is_known(trunk, &finding) ||
        (!confirmed && findings_with(*list, finding.consequence))) {
        return true;
    }
    if (!keep(branch, has_trace, error)) {
        return false;
    }
    if (confirmed) {
        LIST_ADD(arena, trunk->kinds, arena_take(arena, findings_kind(&finding)));
    }
    finding.crash.branch = *finding.state ? branch->number : 0;
    finding.timing = describe_timing(branch, &finding);
    finding.failure = arena_text(arena, branch->failure);
    EACH(cut, branch->earlier_cuts) {
        LIST_ADD(arena, finding.earlier_cuts, arena_text(arena, *cut));
    }
    LIST_ADD(arena, *list, finding);
    add_state(branch, states_find(branch->run.classification.states, finding.state),
              &finding.crash);
    return true;
}

static uint64_t bytes_written(const History *history)
{
    uint64_t total = 0;

    EACH_IN(const HistoryEvent, event, history->events) {
        total += event->kind == HISTORY_RANGE && event->range.data
                     ? event->range.to - event->range.from
                     : 0;
    }
    return total;
}

bool branch_merge(Branch *branch, GError **error)
{
    const Classification *own = &branch->run.classification;
    const JobRun *job = branch->trunk->job;
    Branches *all = branch->trunk->all;
    bool is_small = bytes_written(branch->run.records.recording.history) <= MAX_KEPT_BYTES;

    outcomes_merge(job->arena, &all->outcomes, own->outcomes);
    losses_merge(job->arena, &all->losses, own->losses);
    EACH(state, own->states) {
        if (!(job->wants & WANT_STATES) || state->role == ROLE_BEFORE ||
            states_find(all->states, state->id) ||
            states_find(job->classification.states, state->id)) {
            continue;
        }
        if (!keep(branch, is_small, error)) {
            return false;
        }
        add_state(branch, state, is_small || branch->is_stored ? state->crashes.at : NULL);
    }
    return true;
}

static const BranchCounts *counts_of(const BranchCounts *counts, Result *result)
{
    if (counts->exhausted < counts->wanted) {
        result->coverage = MIN(result->coverage, COVERAGE_EXHAUSTIVE - 1);
        result->exhaustive = false;
    }
    return counts->wanted ? counts : NULL;
}

void branches_conclude(Arena *arena, const Branches *branches, Result *result)
{
    if (!branches) {
        return;
    }
    result->timers = counts_of(&branches->timers, result);
    result->reorderings = counts_of(&branches->reorderings, result);
    result->failures = counts_of(&branches->failures, result);
    result->recoveries = counts_of(&branches->recoveries, result);
    result->properties.broken |= branches->broken;
    outcomes_merge(arena, &result->outcomes, branches->outcomes);
    losses_merge(arena, &result->losses, branches->losses);
    LIST_EXTEND(arena, result->findings, branches->findings);
    LIST_EXTEND(arena, result->unstable, branches->unstable);
    EACH(text, branches->unjudged) {
        texts_add_new(arena, &result->unjudged, *text);
    }
    EACH(state, branches->states) {
        if (!states_find(result->states, state->id)) {
            LIST_ADD(arena, result->states, *state);
        }
    }
}
