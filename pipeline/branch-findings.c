/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the findings of branches become those of their job. */
#include "pipeline/branch.h"

#include "classifier/diff.h"
#include "classifier/findings.h"
#include "common/durable.h"
#include "common/file.h"
#include "formats/history-file.h"
#include "formats/records.h"

#include <fcntl.h>

#define MAX_KINDS 16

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
    branch->trunk->repeats += suspects->count && !new.count;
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

static State *find_state(States states, const char *id)
{
    EACH(state, states) {
        if (g_str_equal(state->id, id)) {
            return state;
        }
    }
    return NULL;
}

static void add_state(const Branch *branch, const Finding *finding)
{
    const JobRun *job = branch->trunk->job;
    const Examined *examined = &job->records.examined;
    const State *own = find_state(branch->run.classification.states, finding->state);
    States *states = &branch->trunk->all->states;

    if (!own || find_state(*states, own->id)) {
        return;
    }
    State *state = LIST_ADD(job->arena, *states,
                            {own->id, ROLE_OTHER, own->images, own->found_at, own->broken,
                             .tree = own->tree, .logs = own->logs});
    LIST_ADD(job->arena, state->crashes, finding->crash);
    if (examined->has_references) {
        state->diff = diff_trees(job->arena, examined->observations.at[examined->before].tree,
                                 state->tree, job->records.recording.contents);
    }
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
    if (!branch->number) {
        branch->number = ++trunk->kept;
        if (trunk->job->wants & WANT_STORED && has_trace && !store(branch, error)) {
            return false;
        }
    }
    if (confirmed) {
        LIST_ADD(arena, trunk->kinds, arena_take(arena, findings_kind(&finding)));
    }
    finding.crash.branch = *finding.state ? branch->number : 0;
    finding.failure = arena_text(arena, branch->failure);
    EACH(cut, branch->earlier_cuts) {
        LIST_ADD(arena, finding.earlier_cuts, arena_text(arena, *cut));
    }
    LIST_ADD(arena, *list, finding);
    add_state(branch, &finding);
    return true;
}

void branches_conclude(Arena *arena, const Branches *branches, Result *result)
{
    if (!branches) {
        return;
    }
    result->failures = branches->failures.wanted ? &branches->failures : NULL;
    result->recoveries = branches->recoveries.wanted ? &branches->recoveries : NULL;
    if (branches->failures.exhausted < branches->failures.wanted ||
        branches->recoveries.exhausted < branches->recoveries.wanted) {
        result->coverage = MIN(result->coverage, COVERAGE_EXHAUSTIVE - 1);
        result->exhaustive = false;
    }
    result->properties.broken |= branches->broken;
    LIST_EXTEND(arena, result->findings, branches->findings);
    LIST_EXTEND(arena, result->unstable, branches->unstable);
    EACH(text, branches->unjudged) {
        texts_add_new(arena, &result->unjudged, *text);
    }
    EACH(state, branches->states) {
        if (!find_state(result->states, state->id)) {
            LIST_ADD(arena, result->states, *state);
        }
    }
}
