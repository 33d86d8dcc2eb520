/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/lanes.h"

#include "classifier/findings.h"
#include "formats/records.h"
#include "tracer/perform.h"

#define WANT_AUTHORITY (WANT_CONFIRMED | WANT_EXPLAINED)

/*
 * A trace that is kept is NVMe's. Under --time there would be none left for a second attempt. And
 * a place that a user has named may be one at which only QEMU can hold a task.
 */
Journey lanes_begin(JobRun *run, Stage first, Stage last)
{
    Journey journey = {.wants = run->wants};
    bool has_guests = first <= STAGE_TEST && last >= STAGE_TEST;

    run->lane = !has_guests || resources_backend(run->resources, run->job) == &qemu_backend
                    ? LANE_QEMU
                : run->resources->deadline || (run->job->test->holds && run->wants & WANT_CONFIRMED)
                    ? LANE_MIXED
                    : LANE_NATIVE;
    run->reach = run->job->reach;
    if (run->lane == LANE_NATIVE) {
        run->wants &= ~(unsigned)WANT_AUTHORITY;
        journey.native_trunk = first == STAGE_TRACE && !(run->wants & WANT_STORED);
    }
    return journey;
}

static Findings suspects_of(const JobRun *run)
{
    const Branches *branches = run->records.examined.branches;
    Findings all = {0};

    LIST_EXTEND(run->arena, all, run->classification.suspects);
    if (branches) {
        LIST_EXTEND(run->arena, all, branches->findings);
        LIST_EXTEND(run->arena, all, branches->unstable);
    }
    return all;
}

/* Those that hold where QEMU has the word. */
static Findings findings_of(const JobRun *run, Findings *unstable)
{
    const Examined *examined = &run->records.examined;
    Sorted sorted =
        run->wants & WANT_CONFIRMED
            ? findings_sort_out(run->arena, run->classification.suspects, examined->confirmations)
            : (Sorted){.findings = run->classification.suspects};
    Findings all = {0};

    LIST_EXTEND(run->arena, all, sorted.findings);
    LIST_EXTEND(run->arena, *unstable, sorted.unstable);
    if (examined->branches) {
        LIST_EXTEND(run->arena, all, examined->branches->findings);
        LIST_EXTEND(run->arena, *unstable, examined->branches->unstable);
    }
    return all;
}

static bool needs_authority(const JobRun *run, const Journey *journey)
{
    Findings suspects = suspects_of(run);

    EACH(suspect, suspects) {
        if (journey->wants & WANT_WITNESSED
                ? !resources_witness(run->resources, run->job, &suspect->signature, false)
                : journey->wants & WANT_CONFIRMED) {
            return true;
        }
    }
    return false;
}

/* The two word a warning or an oops differently, so QEMU would not see such an image alike. */
static Lane lane_for_suspects(const JobRun *run, const Journey *journey)
{
    return !needs_authority(run, journey) ? LANE_NATIVE
           : journey->wants & WANT_CONFIRMED &&
                   !findings_with(suspects_of(run), (Consequence)PROPERTY_KERNEL_CLEAN)
               ? LANE_MIXED
               : LANE_QEMU;
}

bool lanes_go_on(JobRun *run, Journey *journey)
{
    Lane lane = run->lane == LANE_NATIVE ? lane_for_suspects(run, journey) : run->lane;

    if (lane == LANE_MIXED && !journey->native_trunk) {
        run->lane = lane;
        run->wants = journey->wants;
    }
    return lane == run->lane;
}

/* Most of the attempts to shrink a workload take away what one of its operations needs. */
static bool is_plain_mistake(const JobRun *run, const Journey *journey)
{
    return run->error->code == EXIT_INPUT && run->job->test->workload &&
           !(journey->wants & (WANT_CONFIRMED | WANT_WITNESSED));
}

/* Returns the lane that the job has to end in. */
static Lane lane_needed(const JobRun *run, const Journey *journey, Stage stage)
{
    Findings unstable = {0};

    if (run->error) {
        return (stage == STAGE_TEST || journey->native_trunk) && !is_plain_mistake(run, journey)
                   ? LANE_QEMU
                   : run->lane;
    }
    if (stage != STAGE_TEST) {
        return run->lane;
    }
    if (run->lane == LANE_QEMU || run->classification.complaints.count) {
        return LANE_QEMU;
    }
    if (run->lane == LANE_NATIVE) {
        return lane_for_suspects(run, journey);
    }
    findings_of(run, &unstable);
    return unstable.count ? LANE_QEMU : LANE_MIXED;
}

static bool has_traced_branches(const Branches *all)
{
    return all && all->timers.traced + all->reorderings.traced + all->failures.traced +
                      all->recoveries.traced;
}

/* One bug shows through other writes in another trace, so a finding of the same damage will do. */
static void settle(JobRun *run, const Journey *journey)
{
    static int has_told;
    Examined *examined = &run->records.examined;
    Findings unstable = {0}, found = findings_of(run, &unstable);

    examined->traced = journey->native_trunk ? TRACED_NATIVELY
                       : run->lane == LANE_NATIVE && has_traced_branches(examined->branches)
                           ? TRACED_BRANCHES_NATIVELY
                           : TRACED_IN_QEMU;
    if (journey->error && g_atomic_int_compare_and_exchange(&has_told, 0, 1)) {
        g_message("QEMU has done what the native kernel could not: %.*s",
                  (int)strcspn(journey->error, "\n"), journey->error);
    }
    EACH(doubt, journey->doubts) {
        if (!findings_with(found, doubt->signature.consequence)) {
            leads_add(run->arena, &examined->native_only, *doubt);
        }
    }
    if (run->lane == LANE_NATIVE) {
        run->wants = found.count ? run->wants : journey->wants;
    } else if (run->wants & WANT_WITNESSED && !unstable.count) {
        Findings suspects = suspects_of(run);

        EACH(suspect, suspects) {
            resources_witness(run->resources, run->job, &suspect->signature, true);
        }
    }
}

static void note_doubts(const JobRun *run, Journey *journey)
{
    Findings suspects = suspects_of(run);
    const char *trouble = run->error ? strstr(run->error->message, KERNEL_HAS_FAILED) : NULL;

    if (trouble) {
        leads_add(
            run->arena, &journey->doubts,
            (Lead){{.consequence = (Consequence)PROPERTY_KERNEL_CLEAN},
                   .message = arena_take(run->arena, g_strndup(trouble, strcspn(trouble, "\n")))});
    }
    LIST_EXTEND(run->arena, suspects, run->classification.complaints);
    EACH(suspect, suspects) {
        leads_add(run->arena, &journey->doubts,
                  (Lead){suspect->signature, .message = finding_message(run->arena, suspect)});
    }
}

bool lanes_change(JobRun *run, Journey *journey, Stage *stage)
{
    Lane lane = lane_needed(run, journey, *stage);
    Records *records = &run->records;

    if (lane == run->lane) {
        if (*stage == STAGE_TEST && !run->error) {
            settle(run, journey);
        }
        return false;
    }
    note_doubts(run, journey);
    journey->seconds += records->endings[*stage].seconds;
    journey->error = run->error ? arena_text(run->arena, run->error->message) : journey->error;
    g_clear_error(&run->error);
    run->lane = lane;
    run->wants = journey->wants;
    run->reach = NULL;
    run->stop = NULL;
    run->classification = (Classification){0};
    records->examined = (Examined){0};
    *stage = journey->native_trunk ? STAGE_TRACE : STAGE_TEST;
    if (journey->native_trunk) {
        job_run_clear(run);
        records->recording = (Recording){0};
        journey->native_trunk = false;
    } else if (run->wants & WANT_STORED) {
        records_forget(run->job, STAGE_TEST);
    }
    return true;
}
