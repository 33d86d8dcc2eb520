/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which other timings a job's workload is traced with: of the kernel's timers, and of the drive. */
#include "pipeline/branch.h"

#include "model/places.h"

/* By default they get so many traces, and examinations; or twice those of the job's own trace. */
#define MOST_TRACES 8
#define MOST_LONG_TRACES 3
#define LONG_STEPS 100
#define LEAST_IMAGES 160

/* And with --timers all, one trace for so many images of the budget. */
#define IMAGES_A_TRACE 4

static size_t most_traces(const JobRun *run)
{
    switch (run->job->options.timers) {
    case TIMERS_OFF:
        return 0;
    case TIMERS_COMMIT:
        return 1;
    case TIMERS_ON:
        return run->records.recording.trace->steps->len > LONG_STEPS ? MOST_LONG_TRACES
                                                                     : MOST_TRACES;
    default:
        return run->records.selection.plan.budget / IMAGES_A_TRACE + 1;
    }
}

static bool share_setup(Trunk *trunk, GError **error)
{
    const JobRun *run = trunk->job;
    g_autoptr(Image) image = image_before(run->space);
    bool ok = leftover_of_image(image, run->records.recording.base, &trunk->setup, error);

    trunk->setup.is_setup = true;
    return ok;
}

bool retrace_workload(Trunk *trunk, GError **error)
{
    JobRun *run = trunk->job;
    const Options *options = &run->job->options;
    const Recording *recording = &run->records.recording;
    Branches *all = trunk->all;
    uint64_t budget = run->records.selection.plan.budget;
    Timings timings = options->timers
                          ? timings_list(run->arena, recording->history, recording->trace,
                                         most_traces(run), &all->timers.wanted)
                          : (Timings){0};
    Turns turns = {0};

    /* The drive has completed the flush of such a sync last, and need not have. */
    if (recording->counts.hasty_flushes.count && !options->reorder &&
        places_overlap_a_sync(run->arena, recording->history)) {
        all->reorderings.wanted = 1;
        LIST_ADD(run->arena, turns, {.reorders = true});
    }
    EACH(timing, timings) {
        LIST_ADD(run->arena, turns, {.timing = timing});
    }
    if (options->timers != TIMERS_ALL) {
        budget = MIN(budget,
                     MAX(options->timers == TIMERS_ON ? LEAST_IMAGES : LEAST_IMAGES / MOST_TRACES,
                         2 * run->records.examined.images.examined));
    }
    return !turns.count ||
           ((!run->job->test->has_setup || run->job->test->workload || share_setup(trunk, error)) &&
            branch_take_turns(&(Branch){*run, .trunk = trunk}, turns, &budget, error));
}
