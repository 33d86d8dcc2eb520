/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/stages.h"
#include "formats/output-file.h"
#include "formats/store.h"
#include "imagegen/algorithm.h"
#include "report/comparison.h"
#include "report/plot.h"

#define MAX_SEEDS 100

/* What is run on each trace. */
typedef struct {
    char *const *algorithms;
    LIST(uint64_t) seeds;
} Contest;

static bool choose_seeds(Arena *arena, const Options *options, Contest *contest, GError **error)
{
    g_auto(GStrv) items = text_split_list(or_empty(options->seeds));

    for (char **item = items; *item; item++) {
        g_auto(GStrv) ends = g_strsplit(*item, "-", 2);
        uint64_t first, last;

        if (!g_ascii_string_to_unsigned(*ends, 10, 0, INT64_MAX, &first, NULL) ||
            !g_ascii_string_to_unsigned(ends[ends[1] != NULL], 10, first, INT64_MAX, &last, NULL) ||
            last - first + contest->seeds.count >= MAX_SEEDS) {
            return fail_input(error, "--seeds: '%s' will not do; give up to %d, as in 1,2 or 1-5",
                              *item, MAX_SEEDS);
        }
        while (first <= last) {
            LIST_ADD(arena, contest->seeds, first++);
        }
    }
    return true;
}

/* Returns the algorithms that @options name, or all. */
static GStrv chosen_algorithms(const Options *options, GError **error)
{
    g_auto(GStrv) names = text_split_list(or_empty(options->algorithms));

    if (OPTION_GIVEN(options, plan.algorithm)) {
        fail_input(error, "compare takes a list: write --algorithms %s,...",
                   options->plan.algorithm);
        return NULL;
    }
    for (char **name = names; *name; name++) {
        if (!algorithm_find(*name, error)) {
            return NULL;
        }
    }
    return *names ? g_steal_pointer(&names) : g_strdupv((char **)algorithm_names());
}

static int compare_discovery(const void *a, const void *b)
{
    uint64_t first = ((const State *)a)->found_at, second = ((const State *)b)->found_at;

    return (first > second) - (first < second);
}

/* A finding is found with the first state that has its signature. */
static void note_discoveries(const JobRun *job, Comparison *row)
{
    States states = {0};
    Texts signatures = {0};

    LIST_EXTEND(job->arena, states, job->classification.states);
    if (states.at) {
        qsort(states.at, states.count, sizeof *states.at, compare_discovery);
    }
    EACH(state, states) {
        LIST_ADD(job->arena, row->states_at, row->until_last_state = state->found_at);
        EACH(suspect, job->classification.suspects) {
            g_autofree char *signature = g_str_equal(suspect->state, state->id)
                                             ? signature_text(&suspect->signature, false)
                                             : NULL;

            if (signature && !texts_have(signatures, signature)) {
                LIST_ADD(job->arena, signatures, arena_text(job->arena, signature));
                LIST_ADD(job->arena, row->findings_at, state->found_at);
            }
        }
    }
    row->states = (uint32_t)states.count;
    row->findings = (uint32_t)signatures.count;
}

/* For a job that has been examined, or is over the budget. Adds its states to @all. */
static Comparison measure(const JobRun *job, GHashTable *all)
{
    const Examined *examined = &job->records.examined;
    const Plan *plan = &job->records.selection.plan;
    Comparison row = {job->job->test->name,
                      job->job->profile->name,
                      job->job->kernel.release,
                      plan->model,
                      plan->algorithm,
                      plan->seed,
                      job->error ? arena_text(job->arena, job->error->message) : NULL,
                      !job->error,
                      .images = examined->images};

    if (row.measured) {
        note_discoveries(job, &row);
        row.seconds = examined->seconds;
        row.coverage = coverage_overall(examined->coverage, examined->torn);
        EACH(state, job->classification.states) {
            g_hash_table_add(all, (gpointer)state->id);
        }
    }
    return row;
}

/* A state counts as missed if another algorithm found it. Only the trace is stored. */
static bool compare_job(JobRun *job, const Contest *contest, Options changes, Comparisons *rows,
                        GError **error)
{
    g_autoptr(GHashTable) all = g_hash_table_new(g_str_hash, g_str_equal);
    size_t first = rows->count;

    job->wants = WANT_ALL_GUESTS | WANT_TRUNK;
    for (size_t i = 0, seeds = MAX(contest->seeds.count, 1); contest->algorithms[i / seeds]; i++) {
        OPTION_SET(&changes, plan.algorithm, contest->algorithms[i / seeds]);
        if (contest->seeds.count) {
            OPTION_SET(&changes, plan.seed, contest->seeds.at[i % seeds]);
        }
        pipeline_advance(job, STAGE_IMAGES, STAGE_TEST, &changes);
        if (job->error && job->error->domain != OVER_BUDGET) {
            g_propagate_error(error, g_steal_pointer(&job->error));
            return false;
        }
        if (job->stop && !job->error) {
            return true; /* it has no trace */
        }
        LIST_ADD(job->arena, *rows, measure(job, all));
    }
    for (size_t i = first; i < rows->count; i++) {
        rows->at[i].missed = rows->at[i].measured ? g_hash_table_size(all) - rows->at[i].states : 0;
    }
    return true;
}

/* One job at a time, so that each algorithm's time is its own. */
static bool compare_jobs(Run *run, bool traced, const Contest *contest, const Options *options,
                         Comparisons *rows, GError **error)
{

    EACH(each, run->jobs) {
        g_auto(JobRun) job = {run->arena, run->resources, *each, .wants = run->wants};

        if (!traced) {
            pipeline_advance(&job, STAGE_TRACE, STAGE_TRACE, NULL);
            LIST_ADD(run->arena, run->standings, job_run_standing(&job, STAGE_TRACE));
        }
        if (!job.stop && !compare_job(&job, contest, *options, rows, error)) {
            return false;
        }
        __atomic_add_fetch(&run->finished, 1, __ATOMIC_RELAXED);
    }
    return true;
}

/* Takes @text, and writes it to @path, or else to @name in the run's folder. */
static bool save(const Run *run, const char *path, const char *name, char *text, GError **error)
{
    arena_take(run->arena, text);
    if (path || !run->workspace) {
        return !path || output_file_save(path, text, OUTPUT_REPLACES, NULL, error);
    }
    path = arena_take(run->arena, g_build_filename(run->workspace->path, name, NULL));

    const char *earlier = arena_printf(run->arena, "%s~", path);

    if (rename(path, earlier) == 0) {
        output_error(arena_printf(run->arena, "the earlier %s is now %s", path, earlier));
    }
    return output_file_save(path, text, OUTPUT_IN_FOLDER, NULL, error);
}

static ExitStatus compare_algorithms(char **arguments, Options *options, GError **error)
{
    bool traced = *arguments ? !arguments[1] && folder_holds_run(arguments[0])
                             : folder_holds_run(or_empty(options->out));
    g_auto(GStrv) algorithms = chosen_algorithms(options, error);
    g_autoptr(Arena) arena = arena_new();
    Contest contest = {algorithms, {0}};
    g_autoptr(Run) compared =
        algorithms && choose_seeds(arena, options, &contest, error)
            ? stages_start(traced ? STAGE_TEST : STAGE_TRACE, arguments, options, error)
            : NULL;
    Comparisons rows = {0};

    if (!compared) {
        return EXIT_INPUT;
    }
    stages_tell_of_earlier(compared);
    if (!output_file_check(options->csv, OUTPUT_REPLACES, error) ||
        !output_file_check(options->svg, OUTPUT_REPLACES, error) ||
        !output_file_check_apart(options->csv, options->svg, error)) {
        return EXIT_INPUT;
    }
    Progress *progress = progress_start_run(compared);
    bool ok = compare_jobs(compared, traced, &contest, options, &rows, error);
    progress_stop(progress);
    output_job_errors(compared);
    if (ok && options->json) {
        DOCUMENT_PRINT("comparison", rows);
    } else if (ok) {
        Page page = output_page();

        comparison_write(&page, rows);
        output_print(&page);
    }
    if (ok && save(compared, options->csv, "compare.csv", comparison_csv(rows), error)) {
        save(compared, options->svg, "compare.svg",
             plot_comparison(rows, g_strv_length(algorithms), MAX(contest.seeds.count, 1)), error);
    }
    return run_exit_status(compared);
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    if (g_strv_length(arguments) == 2 && folder_holds_campaign(arguments[0])) {
        options->baseline = arguments[0];
        return command_findings.run(arguments + 1, options, error);
    }
    return compare_algorithms(arguments, options, error);
}

const Subcommand command_compare = {
    .name = "compare",
    .arguments = "TEST... | DIR | OLD-CAMPAIGN NEW-CAMPAIGN",
    .summary = "Run the algorithms side by side on the same traces; or compare two campaigns",
    .groups = OPTIONS_TARGET | OPTIONS_PROGRAM | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS |
              OPTIONS_FOLDER | OPTIONS_OUTPUT | OPTIONS_COMPARE,
    .run = run,
};
