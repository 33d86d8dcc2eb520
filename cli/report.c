/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/summary.h"
#include "cli/command.h"
#include "cli/mail.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "explainer/writes.h"
#include "formats/output-file.h"
#include "formats/records.h"
#include "formats/store-rows.h"
#include "report/html.h"

static char *report_campaign(const char *folder, const char *title, const Options *options,
                             GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Precedents precedents;
    CampaignSummary summary;
    SkeletonCounts skeletons = {0};
    Reproducers reproducers = {0};
    g_autoptr(Store) store = precedents_open(arena, &precedents, options, error)
                                 ? store_open(folder, false, error)
                                 : NULL;

    return store && campaign_summarise(arena, store, &precedents, &summary, error) &&
                   store_skeletons(arena, store, &skeletons, error) &&
                   store_reproducers(arena, store, HTML_MAX_DETAILED, &reproducers, error)
               ? html_of_campaign(title, &summary, skeletons, reproducers)
               : NULL;
}

static bool load_in_full(const Run *run, const Job *job, Result *result, GError **error)
{
    g_auto(JobRun) opened = {run->arena, run->resources, .job = job};

    if (!result_load(run->arena, job, false, result, error) ||
        (result->states.count && !job_run_open(&opened, &result->plan, error))) {
        return false;
    }
    result->script = job->test->script;
    result->timeline = opened.space ? writes_timeline(run->arena, opened.space,
                                                      opened.records.recording.base, job->profile)
                                    : NULL;
    return true;
}

static char *report_run(const char *folder, const char *title, const Options *options,
                        GError **error)
{
    g_autoptr(Run) run = run_open(folder, options, false, error);
    unsigned room = HTML_MAX_DETAILED;
    bool ok = run != NULL;

    for (size_t i = 0; ok && i < run->jobs.count; i++) {
        ok = result_load(run->arena, run->jobs.at[i], true, LIST_ADD(run->arena, run->results, {0}),
                         error);
    }
    for (int passing = 0; passing < 2; passing++) {
        for (size_t i = 0; ok && room && i < run->jobs.count; i++) {
            if ((run->results.at[i].exit == EXIT_PASS) == passing) {
                ok = load_in_full(run, run->jobs.at[i], &run->results.at[i], error);
                room--;
            }
        }
    }
    return ok ? html_of_run(title, folder, run->results) : NULL;
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    const char *folder = stages_folder(arguments, options, error);
    bool is_stdout;

    if (!folder) {
        return EXIT_INPUT;
    }
    if (options->report_format == REPORT_MAIL) {
        return mail_report(folder, options, error) ? EXIT_PASS : EXIT_INPUT;
    }
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *name = g_path_get_basename(absolute);
    g_autofree char *title = text_printable(name, false);
    g_autofree char *path =
        options->output ? g_strdup(options->output) : g_build_filename(folder, REPORT_FILE, NULL);
    g_autofree char *html = (folder_holds_campaign(folder) ? report_campaign : report_run)(
        folder, title, options, error);
    if (html &&
        output_file_save(path, html, options->output ? OUTPUT_REPLACES : OUTPUT_IN_FOLDER,
                         &is_stdout, error) &&
        !is_stdout) {
        output_path(path, options);
    }
    return EXIT_PASS;
}

const Subcommand command_report = {
    .name = "report",
    .arguments = "DIR",
    .summary = "Write one HTML page about a run or a campaign, or a mail for each finding",
    .groups =
        OPTIONS_REPORT | OPTIONS_PRECEDENTS | OPTIONS_FOLDER | OPTIONS_OUTPUT | OPTIONS_CONSENT,
    .run = run,
};
