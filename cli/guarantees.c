/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "report/matrix.h"

#define DEFAULT_BUDGET 256

/* Only what the test asks for counts: a file system that breaks something else may keep it. */
static Holds verdict_of(const Job *job, const Result *result)
{
    if (result->properties.broken & (job->test->expects | PROPERTY_BIT(PROPERTY_CHECK))) {
        return result->status == STATUS_FAIL ? HOLDS_NO : HOLDS_UNKNOWN;
    }
    return result->status == STATUS_SKIP    ? HOLDS_SKIPPED
           : result->status == STATUS_ERROR ? HOLDS_UNKNOWN
                                            : HOLDS_YES;
}

static Guarantee *cell_for(Arena *arena, Guarantees *cells, const Job *job)
{
    const char *name = job->test->guarantee ? job->test->guarantee : job->test->name;

    EACH(cell, *cells) {
        if (g_str_equal(cell->name, name) && g_str_equal(cell->fs, job->profile->name) &&
            g_str_equal(cell->kernel.name, job->kernel.name)) {
            return cell;
        }
    }
    return LIST_ADD(arena, *cells,
                    {name, job->profile->name, job->kernel, .covered = COVERAGE_EXHAUSTIVE});
}

/* Returns a cell for each guarantee on each target, in the order of the jobs. */
static Guarantees tabulate(const Run *run)
{
    Guarantees cells = {0};

    for (size_t i = 0; i < run->jobs.count; i++) {
        const Result *result = &run->results.at[i];
        Guarantee *cell = cell_for(run->arena, &cells, run->jobs.at[i]);
        Holds verdict = verdict_of(run->jobs.at[i], result);

        if (verdict > cell->verdict) {
            *cell = (Guarantee){cell->name, cell->fs, cell->kernel, verdict,
                                .covered = COVERAGE_EXHAUSTIVE};
        }
        if (verdict == cell->verdict) {
            LIST_ADD(run->arena, cell->tests, result->test);
            cell->images += result->images.distinct;
            cell->covered = MIN(cell->covered, result->coverage);
        }
    }
    return cells;
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    g_auto(GStrv) shipped = g_strsplit("contracts litmus editors", " ", -1);
    const char *profiles = "ext4,ext4-4k,ext4-dj,ext4-writeback,xfs,btrfs,f2fs,ext2,vfat";

    options->no_explain |= !options->out;
    options->fs = options->fs.count ? options->fs : (Texts){&profiles, 1};
    if (!OPTION_GIVEN(options, plan.budget)) {
        OPTION_SET(options, plan.budget, DEFAULT_BUDGET);
    }
    g_autoptr(Run) started = run_create(*arguments ? arguments : shipped, options, error);
    if (!started) {
        return EXIT_INPUT;
    }
    stages_advance(started, STAGE_TRACE, STAGE_CLASSIFY, options, error);
    Guarantees cells = tabulate(started);
    if (options->json) {
        DOCUMENT_PRINT("guarantees", cells);
    } else {
        Page page = output_page();

        matrix_write(&page, cells, options->markdown);
        output_print(&page);
    }
    output_job_errors(started);
    /* A no is an answer, and no failure. */
    return run_exit_status(started) == EXIT_FINDINGS ? EXIT_PASS : run_exit_status(started);
}

const Subcommand command_guarantees = {
    .name = "guarantees",
    .arguments = "[TEST...]",
    .summary = "Print which crash guarantees hold on which file systems",
    .groups = OPTIONS_TARGET | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER |
              OPTIONS_OUTPUT | OPTIONS_MATRIX,
    .run = run,
};
