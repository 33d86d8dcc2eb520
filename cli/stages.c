#include "cli/stages.h"

#include "cli/output.h"
#include "cli/progress.h"
#include "pipeline/pipeline.h"
#include "report/summary.h"

const char *stages_folder(char **arguments, const json_t *options, GError **error)
{
    const char *out = json_string_value(json_object_get(options, "out"));

    if (g_strv_length(arguments) + (out != NULL) != 1) {
        fail_input(error,
                   "give one folder: the one that 'powercut trace' or 'powercut run' had as --out");
        return NULL;
    }
    return out ? out : arguments[0];
}

Run *stages_start(Stage first, char **arguments, json_t *options, GError **error)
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

static void print_records(const json_t *records, Stage last, const json_t *options, bool kept)
{
    Page page = output_page();

    if (last == STAGE_CLASSIFY) {
        summary_write(&page, records, json_flag(options, "verbose"));
    } else {
        summary_write_stage(&page, records);
    }
    if (!kept && pipeline_exit_status(records) == EXIT_FINDINGS) {
        page_line(&page, STYLE_PLAIN,
                  "With --out DIR the traces are kept, and 'powercut export' gives a state's disk "
                  "image.");
    }
    output_print(&page);
}

json_t *stages_advance(Run *run, Stage first, Stage last, const json_t *options, GError **error)
{
    g_autoptr(Progress) progress = progress_start_run(run, 1);
    json_t *records = pipeline_run(run, first, last, options);
    g_clear_pointer(&progress, progress_stop);
    if (last == STAGE_CLASSIFY && !run->workspace->temporary) {
        g_autofree char *path = workspace_result_path(run->workspace);
        g_autoptr(json_t) document =
            json_pack("{si sO}", "format", RESULT_FORMAT, "results", records);

        json_save(document, path, error);
    }
    return records;
}

ExitStatus stages_perform(Stage first, Stage last, char **arguments, json_t *options,
                          GError **error)
{
    g_autoptr(Run) run = stages_start(first, arguments, options, error);

    if (!run) {
        return EXIT_INPUT;
    }
    g_autoptr(json_t) records = stages_advance(run, first, last, options, error);
    if (json_flag(options, "json")) {
        output_json("results", records);
    } else {
        print_records(records, last, options, !run->workspace->temporary);
    }
    output_job_errors(records);
    return pipeline_exit_status(records);
}
