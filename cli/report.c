#include "campaign/review.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "common/file.h"
#include "common/staged.h"
#include "common/text.h"
#include "pipeline/results.h"
#include "report/html.h"

static char *report_campaign(const char *folder, const char *title, const json_t *options,
                             GError **error)
{
    g_auto(Precedents) precedents = {NULL};
    g_autoptr(Store) store =
        precedents_open(&precedents, options, error) ? store_open(folder, false, error) : NULL;
    g_autoptr(json_t) review = store ? review_campaign(store, &precedents, error) : NULL;
    g_autoptr(json_t) skeletons = review ? review_skeletons(store, error) : NULL;
    g_autoptr(json_t) reproducers =
        skeletons ? review_reproducers(store, HTML_MAX_DETAILED, error) : NULL;

    return reproducers ? html_of_campaign(title, review, skeletons, reproducers) : NULL;
}

static char *report_run(const char *folder, const char *title, const json_t *options,
                        GError **error)
{
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_autoptr(json_t) results =
        finished ? results_for_report(finished, HTML_MAX_DETAILED, error) : NULL;

    return results ? html_of_run(title, results) : NULL;
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    const char *folder = stages_folder(arguments, options, error);
    g_auto(Staged) file = {NULL};

    if (!folder) {
        return EXIT_INPUT;
    }
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *name = g_path_get_basename(absolute);
    g_autofree char *title = text_printable(name, false);
    g_autofree char *path = json_object_get(options, "output")
                                ? g_strdup(json_text(options, "output"))
                                : g_build_filename(folder, REPORT_FILE, NULL);
    g_autofree char *html =
        (store_exists(folder) ? report_campaign : report_run)(folder, title, options, error);
    if (html && staged_open(&file, path, true, error) &&
        (file_write_at(file.fd, html, strlen(html), 0) ||
         fail_errno(error, "cannot write %s", path)) &&
        staged_finish(&file, error)) {
        output_path(path, options);
    }
    return EXIT_PASS;
}

const Subcommand command_report = {
    .name = "report",
    .arguments = "DIR",
    .summary = "Write one HTML page about a run or a campaign",
    .groups = OPTIONS_REPORT | OPTIONS_PRECEDENTS | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
