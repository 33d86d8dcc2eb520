/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/merge.h"
#include "cli/command.h"
#include "cli/summary.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Precedents precedents;

    if (!*arguments || !*or_empty(options->out)) {
        fail_input(error, "give the shards' folders, and --out DIR for the whole");
        return EXIT_INPUT;
    }
    g_autoptr(Store) store = precedents_open(arena, &precedents, options, error)
                                 ? merge_stores(arguments, options->out, error)
                                 : NULL;
    return store ? summary_print(store, precedents, options, error) : EXIT_INPUT;
}

const Subcommand command_merge = {
    .name = "merge",
    .arguments = "SHARD... --out DIR",
    .summary = "Join the shards of a campaign",
    .groups = OPTIONS_SUMMARY | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
