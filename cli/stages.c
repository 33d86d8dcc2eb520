/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/stages.h"

#include "cli/output.h"
#include "cli/progress.h"
#include "formats/records.h"
#include "formats/testcase-file.h"
#include "report/summary.h"
#include "workloads/command.h"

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
        g_autoptr(Run) run = folder ? run_open(folder, options, true, error) : NULL;

        return run && (first != STAGE_TEST || run_check_consent(run, folder, options, error))
                   ? g_steal_pointer(&run)
                   : NULL;
    }
    if (!*arguments) {
        fail_input(error, "give a test: a file, a folder, or a shipped name such as thesis/mkdir");
        return NULL;
    }

    unsigned before =
        g_strv_length(arguments) - MIN(options->after_dashes, g_strv_length(arguments));
    bool is_source = before == 1 && g_str_has_suffix(*arguments, ".c");
    const char *own = options_first_given(options, OPTIONS_PROGRAM);

    if (!is_source && (before || !command_is_meant(arguments))) {
        return !own || fail_input(error,
                                  "--%s is for one C file or program; a test case has its own", own)
                   ? run_create(arguments, options, error)
                   : NULL;
    }

    g_autofree char *root =
        options_root(options) ? g_canonicalize_filename(options_root(options), NULL) : NULL;
    TestCase *test = command_as_test(arguments, root, options, error);
    GPtrArray *tests = test ? g_ptr_array_new_with_free_func((GDestroyNotify)testcase_free) : NULL;
    if (!test) {
        return NULL;
    }
    g_ptr_array_add(tests, test);
    return run_create_for(tests, options, false, error);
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

void stages_tell_of_earlier(const Run *run)
{
    const Workspace *workspace = run->workspace;

    if (!workspace || !workspace->replaced) {
        return;
    }

    const char *path = workspace->path,
               *report = arena_take(run->arena, g_build_filename(path, REPORT_FILE, NULL));

    output_error(arena_printf(run->arena,
                              "the run that was in %s is now in its folder " EARLIER_FOLDER
                              ", until the next takes that place",
                              path));
    if (g_file_test(report, G_FILE_TEST_EXISTS)) {
        output_error(arena_printf(
            run->arena,
            "%s is of the run that this one has replaced; 'powercut report %s' writes it anew",
            report, path));
    }
}

void stages_advance(Run *run, Stage first, Stage last, const Options *options, GError **error)
{
    stages_tell_of_earlier(run);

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
    return stages_finish(stages_start(first, arguments, options, error), first, last, options,
                         error);
}

ExitStatus stages_finish(Run *started, Stage first, Stage last, const Options *options,
                         GError **error)
{
    g_autoptr(Run) run = started;

    if (!run) {
        return EXIT_INPUT;
    }
    stages_advance(run, first, last, options, error);
    print_outcome(run, options);
    output_job_errors(run);
    return run_exit_status(run);
}
