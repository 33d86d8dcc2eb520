/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    return stages_perform(STAGE_TRACE, STAGE_CLASSIFY, arguments, options, error);
}

const Subcommand command_run = {
    .name = "run",
    .arguments = "TEST... | -- PROGRAM [ARGUMENT...]",
    .summary = "Trace tests, examine their crash images, and say what broke",
    .groups = OPTIONS_TARGET | OPTIONS_PROGRAM | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS |
              OPTIONS_FOLDER | OPTIONS_OUTPUT | OPTIONS_CLOCK | OPTIONS_TREES | OPTIONS_KNOWN,
    .run = run,
};
