/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/crash.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "common/staged.h"
#include "formats/log-writes.h"

static void print_exported(const Exported *exported)
{
    Page page = output_page();

    page_add(&page, STYLE_PLAIN, "%s: ", exported->output);
    if (exported->state) {
        page_add(&page, STYLE_PLAIN, "state %s", exported->state);
    } else {
        page_add(&page, STYLE_PLAIN, exported->writes ? "those writes" : "the trace");
    }
    page_add(&page, STYLE_PLAIN, " of %s on %s, ", exported->test, exported->fs);
    if (exported->writes) {
        page_line(&page, STYLE_PLAIN, "before recovery");
    } else {
        page_line(&page, STYLE_PLAIN, "for a disk of %.0f bytes of zeroes",
                  (double)exported->disk_size);
    }
    output_print(&page);
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{

    const char *folder = stages_folder(arguments, options, error),
               *output = or_empty(options->output);
    bool as_log = options->export_format == EXPORT_LOG;

    if (!folder ||
        ((!*output ||
          (*or_empty(options->state) != '\0') + (options->writes != NULL) + as_log != 1) &&
         !fail_input(error, "give --state ID and --output FILE; or, in place of the "
                            "first, --writes LIST or --format dm-log-writes"))) {
        return EXIT_INPUT;
    }
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_auto(OpenCrash) crash = {0};
    g_auto(Staged) file = {NULL};
    const Recording *recording = &crash.job.records.recording;
    if (!finished || !crash_open(&crash, finished, options, error) ||
        !staged_open(&file, output, true, error) ||
        !(as_log ? log_export(recording->trace, recording->base, file.fd, error)
                 : image_export(crash.image, recording->base->fd, file.fd, error)) ||
        !staged_finish(&file, error)) {
        return EXIT_INPUT;
    }
    Exported exported = {crash.job.job->test->name,
                         crash.job.job->profile->name,
                         crash.state,
                         as_log ? NULL : crash.writes,
                         output,
                         recording->base->size};
    if (options->json) {
        DOCUMENT_PRINT("exported", exported);
    } else {
        print_exported(&exported);
    }
    return EXIT_PASS;
}

const Subcommand command_export = {
    .name = "export",
    .arguments = "DIR --state ID --output FILE",
    .summary = "Write a raw sparse image of one crash, or a trace as a dm-log-writes log",
    .groups = OPTIONS_CRASH | OPTIONS_EXPORT | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
