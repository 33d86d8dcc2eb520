/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    return stages_perform(STAGE_IMAGES, STAGE_IMAGES, arguments, options, error);
}

const Subcommand command_images = {
    .name = "images",
    .arguments = "DIR",
    .summary = "Stage 2: choose and count the crash images",
    .groups = OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
