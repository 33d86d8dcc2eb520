/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/confirm.h"
#include "explainer/explain.h"
#include "imagegen/image-list.h"
#include "imagegen/tearing.h"
#include "pipeline/lanes.h"
#include "pipeline/stages.h"
#include "tester/explorer.h"
#include "vm/gauge.h"

/* With more writes than this and than the budget, the first images would all be of its start. */
#define LONG_TRACE 4096

static Tracking tracking_for(const Algorithm *algorithm, Prune prune)
{
    if (algorithm->uses == USES_PRUNING) {
        return prune == PRUNE_BY_USES ? TRACK_USES : TRACK_READS;
    }
    return algorithm->uses == USES_READS ? TRACK_READS : TRACK_NOTHING;
}

/*
 * Under KVM every read counts as a use, so pruning may leave every image to be examined. That is
 * weighed against the two that emulation needs at least, and must not use up the budget.
 */
static double handicap_of_kvm(const Examiner *examiner, const Plan *plan)
{
    if (examiner->engine || examiner->loader.tracking != TRACK_USES) {
        return !examiner->engine;
    }

    g_autoptr(Space) finest = gauge_has_choice(examiner->machine->gauge)
                                  ? (Space *)tearing_finest(examiner->loader.space)
                                  : NULL;
    double images = finest ? image_list_estimate(finest, NULL) : 0;
    return images > 0 && 2 * images <= (double)plan->budget ? MAX(images / 2, 1) : 0;
}

/* A boot that a whole run needs once is no part of the time that examining takes. */
static bool await_first_guest(const Resources *resources, const Machine *machine, GError **error)
{
    Wish wish = {.machine = resources->accel == ACCEL_KVM ? gauge_kvm(machine->gauge) : machine};
    Guest *guest = resources->fresh ? NULL : pool_acquire(resources->pool, &wish, error);

    if (guest) {
        pool_release(resources->pool, guest, true);
    }
    return guest || resources->fresh;
}

static bool check_clock(const Resources *resources, const Algorithm *algorithm, GError **error)
{
    return !resources->deadline ||
           g_strv_contains((const char *[]){"auto", "sequential", NULL}, algorithm->name) ||
           fail_input(error, "--time cannot spread the images of %s; use auto or sequential",
                      algorithm->name);
}

bool examine_images(JobRun *run, GError **error)
{
    const Job *job = run->job;
    Resources *resources = run->resources;
    const Recording *recording = &run->records.recording;
    const Plan *plan = &run->records.selection.plan;
    Examined *examined = &run->records.examined;
    const Algorithm *algorithm = algorithm_find(plan->algorithm, error);
    const Machine *machine = algorithm && check_clock(resources, algorithm, error) &&
                                     (!testcase_runs_after_crash(job->test) ||
                                      resources_check_programs(resources, job, error)) &&
                                     need_space(run, error) && need_evidence(run, true, error)
                                 ? resources_machine(resources, job, lane_examiner(run->lane),
                                                     recording->base->size, FOR_IMAGES, error)
                                 : NULL;

    if (!machine || !await_first_guest(resources, machine, error)) {
        return false;
    }
    run->examiner =
        (Examiner){resources->pool,
                   machine,
                   job->profile,
                   job->test,
                   recording,
                   recording->contents,
                   loader_new(run->space, recording->base, tracking_for(algorithm, plan->prune)),
                   .seconds = resources->examine_seconds,
                   .replay_seconds = resources->trace_seconds,
                   .reach = run->reach,
                   resources_host_fsck(resources, job->profile),
                   engine_of(job)};
    run->examiner.handicap = run->is_branch ? 0 : handicap_of_kvm(&run->examiner, plan);

    int64_t deadline = resources_deadline(resources);
    Exploration exploration = {
        algorithm,
        plan,
        &resources->examined,
        run->wants & WANT_ALL_GUESTS ? resources->jobs : 1,
        deadline,
        deadline || job->test->budget || run->is_retraced ||
            (plan->crash_points == CRASH_SAMPLED && !recording->at_checkpoints) ||
            run->space->units->len > MAX(plan->budget, LONG_TRACE),
        (!run->is_branch || run->is_retraced) &&
            (run->wants & (WANT_STATES | WANT_EXPLAINED) ||
             classify_promised(job->profile, job->test) & PROPERTIES_OF_REFERENCES),
        job->options.crashes > 1 ? &run->representatives : NULL};
    int64_t start = g_get_monotonic_time();
    run->representatives = (Representatives){0};
    *examined = (Examined){0};
    bool ok = explore(run->arena, &run->examiner, &exploration, examined, error);
    examined->seconds = seconds_since(start);
    examined->recovered_by = resources->recovery_kernel;
    examined->images.native = run->lane == LANE_QEMU ? 0 : examined->images.examined;
    return ok;
}

bool classify_observations(JobRun *run, GError **error)
{
    if (!need_evidence(run, false, error)) {
        return false;
    }
    Evidence evidence = evidence_of(run);
    if (classify_can_judge(&evidence, PROPERTY_DURABLE) &&
        classify_promised(evidence.profile, evidence.test) & PROPERTY_BIT(PROPERTY_WRITE_PREFIX) &&
        !classify_can_judge(&evidence, PROPERTY_WRITE_PREFIX)) {
        return fail_input(
            error,
            "write_prefix needs the bytes of every write, and only %u MiB are kept, %u of "
            "one write; make the test smaller",
            WIRE_MAX_WRITTEN >> 20, WIRE_MAX_WRITE >> 20);
    }
    run->classification = classify(run->arena, &evidence, &run->records.examined);
    return contents_check(evidence.contents, error);
}

/* What a fresh guest in QEMU has seen besides would otherwise be lost. */
static bool check_seen_alike(const JobRun *run, GError **error)
{
    EACH(fresh, run->records.examined.confirmations) {
        EACH(suspect, run->classification.suspects) {
            if (run->lane == LANE_MIXED && *suspect->state &&
                fresh->latest == suspect->crash.latest &&
                g_str_equal(fresh->writes, suspect->crash.writes) &&
                !g_str_equal(fresh->state, suspect->state)) {
                return fail_tool(error, "it has recovered an image otherwise");
            }
        }
    }
    return true;
}

bool confirm_and_explain(JobRun *run, GError **error)
{
    Examined *examined = &run->records.examined;
    Findings suspects = run->classification.suspects;
    Evidence evidence = evidence_of(run);

    if (suspects.count && run->lane == LANE_MIXED &&
        !(run->examiner.machine =
              resources_machine(run->resources, run->job, &qemu_backend,
                                run->records.recording.base->size, FOR_IMAGES, error))) {
        return false;
    }
    return (!(run->wants & WANT_CONFIRMED) || confirm_suspects(run->arena, &run->examiner, suspects,
                                                               &examined->confirmations, error)) &&
           check_seen_alike(run, error) &&
           (!(run->wants & WANT_EXPLAINED) ||
            explain_findings(
                run->arena, &run->examiner, &evidence,
                findings_sort_out(run->arena, suspects, examined->confirmations).findings, examined,
                error)) &&
           contents_check(evidence.contents, error);
}

bool kvm_has_misled(JobRun *run)
{
    const Examined *examined = &run->records.examined;

    if (!examined->images.under_kvm || run->resources->accel != ACCEL_AUTO ||
        !findings_sort_out(run->arena, run->classification.suspects, examined->confirmations)
             .unstable.count) {
        return false;
    }
    gauge_distrust_kvm("an emulated guest did not show what one under KVM did");
    return true;
}
