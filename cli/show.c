/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "formats/records.h"
#include "formats/trace-file.h"
#include "report/trace-text.h"

static bool add_trace(Arena *arena, const char *path, const Job *job, ShownTraces *traces,
                      GError **error)
{
    Trace *trace = ARENA_KEEP(arena, trace_load(path, error), trace_free);

    if (trace) { /* a run may have more traces than a process may have files */
        close(fd_steal(&trace->fd));
    }
    return trace && LIST_ADD(arena, *traces,
                             {job ? arena_text(arena, job->test->name) : NULL,
                              job ? arena_text(arena, job->profile->name) : NULL, trace});
}

static bool add_run(Arena *arena, const char *folder, const Options *options, ShownTraces *traces,
                    GError **error)
{
    g_autoptr(Run) run = run_open(folder, options, false, error);

    for (size_t i = 0; run && i < run->jobs.count; i++) {
        g_autofree char *path = job_path(run->jobs.at[i], TRACE_FILE);

        if (g_file_test(path, G_FILE_TEST_EXISTS) &&
            !(job_check_trace(arena, run->jobs.at[i], error) &&
              add_trace(arena, path, run->jobs.at[i], traces, error))) {
            return false;
        }
    }
    return run &&
           (traces->count ||
            fail_input(error, "%s: holds no trace; its tests were skipped, or failed", folder));
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    const char *given = stages_folder(arguments, options, error);
    g_autofree char *in_job = given ? g_build_filename(given, TRACE_FILE, NULL) : NULL;
    const char *path = given && g_file_test(in_job, G_FILE_TEST_IS_REGULAR) ? in_job : given;
    g_autoptr(Arena) arena = arena_new();
    ShownTraces traces = {0};

    if (!path ||
        !(g_file_test(path, G_FILE_TEST_IS_DIR) ? add_run(arena, path, options, &traces, error)
                                                : add_trace(arena, path, NULL, &traces, error))) {
        return EXIT_INPUT;
    }
    Page page = output_page();
    for (size_t i = 0; !options->json && i < traces.count; i++) {
        if (traces.at[i].test) {
            page_line(&page, STYLE_HEAD, "%s on %s", traces.at[i].test, traces.at[i].fs);
        }
        trace_write(&page, traces.at[i].trace);
    }
    output_print(&page);
    if (options->json) {
        DOCUMENT_PRINT("traces", traces);
    }
    return EXIT_PASS;
}

const Subcommand command_show = {
    .name = "show",
    .arguments = "DIR|TRACE",
    .summary = "Print the traces of a run, or one trace, as text",
    .groups = OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
