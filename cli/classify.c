#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    return stages_perform(STAGE_CLASSIFY, STAGE_CLASSIFY, arguments, options, error);
}

const Subcommand command_classify = {
    .name = "classify",
    .arguments = "DIR",
    .summary = "Stage 4: group the outcomes into states, and say what broke",
    .groups = OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
