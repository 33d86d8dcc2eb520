#include "pipeline/compare.h"
#include "campaign/store.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/stages.h"
#include "common/durable.h"
#include "pipeline/pipeline.h"
#include "report/comparison.h"
#include "report/plot.h"

/* Takes @text, and writes it to the file that the option @kind names, or else into the run's
 * folder. */
static bool save(const Run *run, const json_t *options, const char *kind, char *text,
                 GError **error)
{
    g_autofree char *owned = text;
    g_autofree char *fallback = g_strdup_printf("%s/compare.%s", run->workspace->path, kind);

    return durable_save(json_object_get(options, kind) ? json_text(options, kind) : fallback, owned,
                        strlen(owned), 0666, error);
}

static void print_rows(json_t *rows, const json_t *options)
{
    if (json_flag(options, "json")) {
        output_json("comparison", rows);
    } else {
        Page page = output_page();

        comparison_write(&page, rows);
        output_print(&page);
    }
}

static ExitStatus compare_algorithms_on(char **arguments, json_t *options, GError **error)
{
    bool traced = *arguments ? !arguments[1] && workspace_exists(arguments[0])
                             : workspace_exists(json_text(options, "out"));
    g_auto(GStrv) algorithms = compare_algorithms(options, error);
    g_autoptr(Run) compared =
        algorithms ? stages_start(traced ? STAGE_IMAGES : STAGE_TRACE, arguments, options, error)
                   : NULL;

    if (!compared) {
        return EXIT_INPUT;
    }
    g_autoptr(Progress) progress = progress_start_run(compared, traced ? 1 : 2);
    g_autoptr(json_t) records =
        traced ? json_array() : pipeline_run(compared, STAGE_TRACE, STAGE_TRACE, options);
    g_autoptr(json_t) rows = compare_run(compared, algorithms, options, error);
    g_clear_pointer(&progress, progress_stop);
    output_job_errors(records);
    if (rows) {
        print_rows(rows, options);
        if (save(compared, options, "csv", comparison_csv(rows), error)) {
            save(compared, options, "svg", plot_comparison(rows, g_strv_length(algorithms)), error);
        }
    }
    return pipeline_exit_status(records);
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    if (g_strv_length(arguments) == 2 && store_exists(arguments[0])) {
        json_object_set_new(options, "baseline", json_valid_string(arguments[0]));
        return command_findings.run(arguments + 1, options, error);
    }
    return compare_algorithms_on(arguments, options, error);
}

const Subcommand command_compare = {
    .name = "compare",
    .arguments = "TEST... | DIR | OLD-CAMPAIGN NEW-CAMPAIGN",
    .summary = "Run the algorithms side by side on the same traces; or compare two campaigns",
    .groups = OPTIONS_TARGET | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER |
              OPTIONS_OUTPUT | OPTIONS_COMPARE,
    .run = run,
};
