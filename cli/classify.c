/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    return stages_perform(STAGE_CLASSIFY, STAGE_CLASSIFY, arguments, options, error);
}

const Subcommand command_classify = {
    .name = "classify",
    .arguments = "DIR",
    .summary = "Stage 4: group the outcomes into states, and say what broke",
    .groups = OPTIONS_FOLDER | OPTIONS_OUTPUT | OPTIONS_TREES | OPTIONS_KNOWN,
    .run = run,
};
