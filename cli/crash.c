/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/crash.h"

#include "common/text.h"
#include "formats/records.h"
#include "imagegen/tearing.h"

typedef struct {
    const Job *job;
    const Plan *plan; /* NULL for the job's last */
    Crash crash;
    const char *id;
    bool is_finding;
    bool is_unkept; /* a state with that id has no stored trace */
} Match;

/* Only some of a state's crashes may show a finding. */
static const Crash *finding_crash(const Result *result, const char *id)
{
    EACH(finding, result->findings) {
        if (g_str_equal(finding->state, id)) {
            return &finding->crash;
        }
    }
    return NULL;
}

static bool search_job(Arena *arena, const Job *job, const char *wanted, Match *match,
                       GError **error)
{
    g_autoptr(Arena) loaded = arena_new();
    Result *result = ARENA_NEW(loaded, Result, 0);

    if (!result_load(loaded, job, false, result, error)) {
        return false;
    }
    EACH(state, result->states) {
        const Crash *crash = finding_crash(result, state->id);

        if (!g_str_has_prefix(state->id, wanted)) {
            continue;
        }
        if (!state->crashes.count && !crash) {
            match->is_unkept = true;
            continue;
        }
        if (match->id && !g_str_equal(match->id, state->id)) {
            return fail_input(error, "both %s and %s begin with '%s'; give more of the id",
                              match->id, state->id, wanted);
        }
        if (!match->id || (crash && !match->is_finding)) {
            *match = (Match){job, &result->plan, crash ? *crash : *state->crashes.at, state->id,
                             .is_finding = crash != NULL};
        }
    }
    ARENA_KEEP(arena, match->job == job ? g_steal_pointer(&loaded) : NULL, arena_free);
    return true;
}

static bool is_wanted(const char *wanted, const char *name)
{
    return !*or_empty(wanted) || g_str_equal(wanted, name);
}

static bool find_match(const Run *run, const Options *options, Match *match, GError **error)
{
    bool by_state = *or_empty(options->state);
    unsigned count = 0;

    EACH(job, run->jobs) {
        if (!is_wanted(options->test, (*job)->test->name) ||
            !is_wanted(options->of_fs, (*job)->profile->name)) {
            continue;
        }
        count++;
        if (!by_state) {
            *match = (Match){*job, .crash = {or_empty(options->writes), .latest = INT32_MAX}};
        } else if (!search_job(run->arena, *job, options->state, match, error)) {
            return false;
        }
    }
    if (!match->id && match->is_unkept) {
        return fail_input(
            error,
            "%s: state %s is from a large trace with timers, which is kept only for a "
            "finding; run the test again with a check that fails in it",
            run->workspace->path, options->state);
    }
    return by_state
               ? match->id ||
                     fail_input(error,
                                "%s: has no state %s; 'powercut classify %s --verbose' lists them",
                                run->workspace->path, options->state, run->workspace->path)
               : count == 1 ||
                     fail_input(error, "%s: has %u such jobs; choose one with --test and --fs",
                                run->workspace->path, count);
}

bool crash_open(OpenCrash *crash, const Run *run, const Options *options, GError **error)
{
    Match match = {NULL};

    if (!find_match(run, options, &match, error)) {
        return false;
    }
    bool ok = crash_open_one(crash, run, match.job, match.plan, &match.crash, error);

    crash->state = match.id;
    return ok;
}

bool crash_open_one(OpenCrash *open, const Run *run, const Job *job, const Plan *plan,
                    const Crash *crash, GError **error)
{
    *open =
        (OpenCrash){{run->arena, run->resources,
                     .job = crash->branch ? job_of_branch(run->arena, job, crash->branch) : job},
                    .writes = crash->writes};
    return job_run_open(&open->job, plan, error) &&
           (open->image =
                tearing_image_from_text(open->job.space, crash->writes, crash->latest, error));
}

void crash_clear(OpenCrash *crash)
{
    g_clear_pointer(&crash->image, image_free);
    job_run_clear(&crash->job);
}
