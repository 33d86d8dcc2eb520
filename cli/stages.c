/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/stages.h"

#include "cli/output.h"
#include "cli/progress.h"
#include "formats/records.h"
#include "report/summary.h"

const char *stages_folder(char **arguments, const Options *options, GError **error)
{
    const char *out = options->out;

    if (g_strv_length(arguments) + (out != NULL) != 1) {
        fail_input(error,
                   "give one folder: the one that 'powercut trace' or 'powercut run' had as --out");
        return NULL;
    }
    return out ? out : arguments[0];
}

Run *stages_start(Stage first, char **arguments, Options *options, GError **error)
{
    if (first != STAGE_TRACE) {
        const char *folder = stages_folder(arguments, options, error);

        return folder ? run_open(folder, options, true, error) : NULL;
    }
    if (!*arguments) {
        fail_input(error, "give a test: a file, a folder, or a shipped name such as thesis/mkdir");
        return NULL;
    }
    return run_create(arguments, options, error);
}

static void print_outcome(const Run *run, const Options *options)
{
    Page page = output_page();

    if (options->json && run->results.count) {
        DOCUMENT_PRINT("results", run->results);
    } else if (options->json) {
        DOCUMENT_PRINT("results", run->standings);
    } else if (run->results.count) {
        summary_write(&page, run->results,
                      &(View){options->verbose, run->workspace ? run->workspace->path : NULL,
                              run->jobs.count > 1});
    } else {
        summary_write_stage(&page, run->standings);
    }
    output_print(&page);
}

void stages_advance(Run *run, Stage first, Stage last, const Options *options, GError **error)
{
    Progress *progress = progress_start_run(run);

    run_advance(run, first, last, options);
    progress_stop(progress);
    if (last == STAGE_CLASSIFY && run->workspace) {
        results_save(run->results, run->workspace->result, error);
    }
}

ExitStatus stages_perform(Stage first, Stage last, char **arguments, Options *options,
                          GError **error)
{
    g_autoptr(Run) run = stages_start(first, arguments, options, error);

    if (!run) {
        return EXIT_INPUT;
    }
    stages_advance(run, first, last, options, error);
    print_outcome(run, options);
    output_job_errors(run);
    return run_exit_status(run);
}
