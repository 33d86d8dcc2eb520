/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    return stages_perform(STAGE_TEST, STAGE_TEST, arguments, options, error);
}

const Subcommand command_test = {
    .name = "test",
    .arguments = "DIR",
    .summary = "Stage 3: examine them in guests",
    .groups = OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER | OPTIONS_OUTPUT | OPTIONS_CLOCK |
              OPTIONS_TREES | OPTIONS_KNOWN | OPTIONS_CONSENT | OPTIONS_RECOVERY,
    .run = run,
};
