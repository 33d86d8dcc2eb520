#include "pipeline/guarantees.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "pipeline/pipeline.h"
#include "report/matrix.h"

#define DEFAULT_BUDGET 256

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    g_auto(GStrv) shipped = g_strsplit("contracts litmus editors", " ", -1);

    json_object_update_missing_new(
        options, json_pack("{sb s[s] si}", "no-explain", !json_object_get(options, "out"), "fs",
                           "ext4,ext4-4k,ext4-dj,ext4-writeback,xfs,btrfs,f2fs,ext2,vfat", "budget",
                           DEFAULT_BUDGET));
    g_autoptr(Run) started = run_create(*arguments ? arguments : shipped, options, error);
    if (!started) {
        return EXIT_INPUT;
    }
    g_autoptr(json_t) results =
        stages_advance(started, STAGE_TRACE, STAGE_CLASSIFY, options, error);
    g_autoptr(json_t) cells = guarantees_tabulate(started, results);
    if (json_flag(options, "json")) {
        output_json("guarantees", cells);
    } else {
        Page page = output_page();

        matrix_write(&page, cells, json_flag(options, "markdown"));
        output_print(&page);
    }
    output_job_errors(results);
    /* A no is an answer, and no failure. */
    return pipeline_exit_status(results) == EXIT_FINDINGS ? EXIT_PASS
                                                          : pipeline_exit_status(results);
}

const Subcommand command_guarantees = {
    .name = "guarantees",
    .arguments = "[TEST...]",
    .summary = "Print which crash guarantees hold on which file systems",
    .groups = OPTIONS_TARGET | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER |
              OPTIONS_OUTPUT | OPTIONS_MATRIX,
    .run = run,
};
