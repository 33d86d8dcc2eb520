/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    if (!options->out) {
        fail_input(error, "give --out DIR, the folder for the traces");
        return EXIT_INPUT;
    }
    return stages_perform(STAGE_TRACE, STAGE_TRACE, arguments, options, error);
}

const Subcommand command_trace = {
    .name = "trace",
    .arguments = "TEST... --out DIR",
    .summary = "Stage 1: run each workload once, and keep its trace",
    .groups = OPTIONS_TARGET | OPTIONS_PROGRAM | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS |
              OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
