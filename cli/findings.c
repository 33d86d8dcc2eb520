/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/summary.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    const char *out = options->out;
    g_autoptr(Arena) arena = arena_new();
    Precedents precedents;

    if (g_strv_length(arguments) + (out != NULL) != 1) {
        fail_input(error, "give one folder: the one that 'powercut campaign' had as --out");
        return EXIT_INPUT;
    }
    g_autoptr(Store) store = precedents_open(arena, &precedents, options, error)
                                 ? store_open(out ? out : *arguments, false, error)
                                 : NULL;
    return store ? summary_print(store, precedents, options, error) : EXIT_INPUT;
}

const Subcommand command_findings = {
    .name = "findings",
    .arguments = "DIR",
    .summary = "Say what a campaign has found so far, and what of it is new",
    .groups = OPTIONS_SUMMARY | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
