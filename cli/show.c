#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "formats/trace-file.h"
#include "report/trace-text.h"

/* Adds to @traces, or to @page if that is NULL. */
static bool add_trace(const char *path, const Job *job, json_t *traces, Page *page, GError **error)
{
    g_autoptr(Trace) trace = trace_load(path, error);

    if (trace && traces) {
        json_array_append_new(
            traces, json_pack("{ss* ss* so}", "test", job ? job->test->name : NULL, "fs",
                              job ? job->profile->name : NULL, "events", trace_to_json(trace)));
    } else if (trace) {
        if (job) {
            page_line(page, STYLE_HEAD, "%s on %s", job->test->name, job->profile->name);
        }
        trace_write(page, trace);
    }
    return trace != NULL;
}

static bool add_run(const char *folder, const json_t *options, json_t *traces, Page *page,
                    GError **error)
{
    g_autoptr(Run) run = run_open(folder, options, false, error);
    bool any = false;

    for (unsigned i = 0; run && i < run->jobs->len; i++) {
        const Job *job = run->jobs->pdata[i];
        g_autofree char *path = job_path(job, TRACE_FILE);

        if (g_file_test(path, G_FILE_TEST_EXISTS) &&
            !(any = add_trace(path, job, traces, page, error))) {
            return false;
        }
    }
    return run && (any || fail_input(error, "%s: holds no trace; its tests were skipped, or failed",
                                     folder));
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    const char *given = stages_folder(arguments, options, error);
    g_autofree char *in_job = given ? g_build_filename(given, TRACE_FILE, NULL) : NULL;
    g_autoptr(json_t) traces = json_flag(options, "json") ? json_array() : NULL;

    if (!given) {
        return EXIT_INPUT;
    }
    const char *path = g_file_test(in_job, G_FILE_TEST_IS_REGULAR) ? in_job : given;
    Page page = output_page();
    bool ok = g_file_test(path, G_FILE_TEST_IS_DIR) ? add_run(path, options, traces, &page, error)
                                                    : add_trace(path, NULL, traces, &page, error);
    output_print(&page);
    if (ok && traces) {
        output_json("traces", traces);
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
