#include "campaign/merge.h"
#include "cli/command.h"
#include "cli/review.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    g_auto(Precedents) precedents = {NULL};

    if (!*arguments || !*json_text(options, "out")) {
        fail_input(error, "give the shards' folders, and --out DIR for the whole");
        return EXIT_INPUT;
    }
    g_autoptr(Store) store = precedents_open(&precedents, options, error)
                                 ? merge_stores(arguments, json_text(options, "out"), error)
                                 : NULL;
    return store ? review_print(store, &precedents, options, error) : EXIT_INPUT;
}

const Subcommand command_merge = {
    .name = "merge",
    .arguments = "SHARD... --out DIR",
    .summary = "Join the shards of a campaign",
    .groups = OPTIONS_REVIEW | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
