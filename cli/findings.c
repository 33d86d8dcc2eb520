#include "cli/command.h"
#include "cli/review.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    const char *out = json_string_value(json_object_get(options, "out"));
    g_auto(Precedents) precedents = {NULL};

    if (g_strv_length(arguments) + (out != NULL) != 1) {
        fail_input(error, "give one folder: the one that 'powercut campaign' had as --out");
        return EXIT_INPUT;
    }
    g_autoptr(Store) store = precedents_open(&precedents, options, error)
                                 ? store_open(out ? out : *arguments, false, error)
                                 : NULL;
    return store ? review_print(store, &precedents, options, error) : EXIT_INPUT;
}

const Subcommand command_findings = {
    .name = "findings",
    .arguments = "DIR",
    .summary = "Say what a campaign has found so far, and what of it is new",
    .groups = OPTIONS_REVIEW | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
