/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which other timings a job's workload is traced with: of the kernel's timers, and of the drive. */
#include "pipeline/branches/branch.h"

#include "common/parallel.h"
#include "model/places.h"

/* By default they get so many traces, and examinations; or twice those of the job's own trace. */
#define MOST_TRACES 8
#define FEW_TRACES 5
#define MOST_LONG_TRACES 3
#define LEAST_IMAGES 192

/* A small budget gives one trace for so many images. */
#define IMAGES_A_TRACE 8

static size_t most_traces(const JobRun *run)
{
    switch (run->job->options.timers) {
    case TIMERS_OFF:
        return 0;
    case TIMERS_COMMIT:
        return 1;
    case TIMERS_ON:
        return run->records.recording.trace->steps->len > FEW_STEPS ? MOST_LONG_TRACES
                                                                    : MOST_TRACES;
    default:
        return run->records.selection.plan.budget / IMAGES_A_TRACE + 1;
    }
}

typedef struct {
    Branch branch;
    uint64_t share;
    GError *error;
} Retrace;

/* A workload with threads or a clock need not make the same calls twice, unless it is short. */
static bool is_like_trunk(const Branch *branch)
{
    const Trace *own = branch->run.records.recording.trace,
                *first = branch->from->records.recording.trace;

    return !branch->trouble.found && own->checkpoints->len == first->checkpoints->len &&
           (first->steps->len > FEW_STEPS ||
            (own->steps->len == first->steps->len && own->promises->len == first->promises->len));
}

/* A set-up may leave more than its disk, such as a file in /tmp. Then it is not shared. */
static void perform(size_t index, void *data)
{
    Retrace *retrace = (Retrace *)data + index;
    Branch *branch = &retrace->branch;

    if (branch->setup && !(branch_trace(branch, NULL) && is_like_trunk(branch))) {
        branch->setup = NULL;
    }
    if (branch->setup || branch_trace(branch, &retrace->error)) {
        branch_examine(branch, retrace->share, &retrace->error);
    }
}

static bool has_news(const Branch *branch)
{
    EACH(suspect, branch->run.classification.suspects) {
        if (!branch_is_known(branch->trunk, suspect)) {
            return true;
        }
    }
    return branch->run.classification.complaints.count;
}

static bool finish(Retrace *retrace, GError **error)
{
    Branch *branch = &retrace->branch;
    Branches *all = branch->trunk->all;

    if (!retrace->error && branch->setup && has_news(branch)) {
        branch->setup = NULL; /* a finding is of the test as it is written */
        perform(0, retrace);
    }
    if (!retrace->error) {
        return branch_conclude(branch, branch->turn->timing ? &all->timers : &all->reorderings,
                               error);
    }
    /* The test has run once, and need not be one that can run twice. */
    if (error_exit_status(retrace->error) == EXIT_INPUT && !branch->run.records.recording.trace) {
        trunk_add_unjudged(
            branch->trunk,
            arena_printf(branch->run.arena,
                         "other timings of the workload, which fails when it runs again (%s)",
                         retrace->error->message));
        return true;
    }
    g_propagate_error(error, g_steal_pointer(&retrace->error));
    return false;
}

/* They are traced and examined side by side, and concluded in their order. */
static bool retrace_some(Trunk *trunk, Turns turns, uint64_t share, const Leftover *setup,
                         GError **error)
{
    g_autofree Retrace *all = g_new0(Retrace, turns.count);
    Branch parent = {*trunk->job, .trunk = trunk};
    bool ok = true;

    for (size_t i = 0; i < turns.count; i++) {
        branch_begin(&all[i].branch, &parent, &turns.at[i]);
        all[i].branch.setup = setup;
        all[i].share = share;
    }
    parallel_for(turns.count, trunk->job->wants & WANT_ALL_GUESTS ? trunk->job->resources->jobs : 1,
                 perform, all);
    for (size_t i = 0; i < turns.count; i++) {
        ok = ok &&
             ((trunk->job->wants & WANT_EARLY_END && trunk->kinds.count) || finish(&all[i], error));
        branch_clear(&all[i].branch);
        g_clear_error(&all[i].error);
    }
    return ok;
}

static Turns list_turns(const Trunk *trunk)
{
    const JobRun *run = trunk->job;
    const Recording *recording = &run->records.recording;
    TimingChoice choice = {most_traces(run),
                           run->job->options.timers == TIMERS_ALL ? SIZE_MAX : FEW_TRACES,
                           profile_has_quirk(run->job->profile, "unordered")};
    Timings timings = choice.most ? timings_list(run->arena, recording->history, recording->trace,
                                                 choice, &trunk->all->timers.wanted)
                                  : (Timings){0};
    Turns turns = {0};

    /* The drive has completed the flush of such a sync last, and need not have. */
    if (recording->counts.hasty_flushes.count && !run->job->options.reorder &&
        places_overlap_a_sync(run->arena, recording->history)) {
        trunk->all->reorderings.wanted = 1;
        LIST_ADD(run->arena, turns, {.reorders = true});
    }
    EACH(timing, timings) {
        LIST_ADD(run->arena, turns, {.timing = timing});
    }
    return turns;
}

bool retrace_workload(Trunk *trunk, GError **error)
{
    const JobRun *run = trunk->job;
    const TestCase *test = run->job->test;
    Timers timers = run->job->options.timers;
    uint64_t budget = run->records.selection.plan.budget;
    Turns turns = list_turns(trunk);
    g_auto(Leftover) setup = {.fd = -1};

    if (timers != TIMERS_ALL) {
        budget = MIN(budget, MAX(timers == TIMERS_COMMIT ? MIN_SHARE : LEAST_IMAGES,
                                 2 * run->records.examined.images.examined));
    }
    turns.count = MIN(turns.count, (budget - 1) / IMAGES_A_TRACE + 1);
    g_autoptr(GError) lack = NULL;
    if (turns.count && !resources_check_programs(run->resources, run->job, &lack)) {
        trunk_add_unjudged(
            trunk, arena_printf(run->arena, "other timings of the workload (%s)", lack->message));
        return true;
    }
    if (turns.count && test->has_setup && !test->workload) {
        g_autoptr(Image) image = image_before(run->space);

        if (!leftover_of_image(image, run->records.recording.base, &setup, error)) {
            return false;
        }
        setup.is_setup = true;
    }

    /* One at a time where they are large, or where the first finding or the clock may end them. */
    size_t together = run->wants & WANT_EARLY_END || trunk->deadline ||
                              run->records.recording.trace->steps->len > FEW_STEPS
                          ? 1
                          : MAX(MOST_TRACES, run->resources->jobs);
    bool ok = true;

    for (size_t done = 0; ok && done < turns.count && trunk_may_go_on(trunk); done += together) {
        ok = retrace_some(trunk, (Turns){turns.at + done, MIN(together, turns.count - done)},
                          budget / turns.count, setup.extents ? &setup : NULL, error);
    }
    return ok;
}
