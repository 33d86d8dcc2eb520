#include "pipeline/mkbase.h"
#include "cli/command.h"
#include "cli/output.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    if (g_strv_length(arguments) + (json_object_get(options, "output") != NULL) != 1) {
        fail_input(error, "give --output FILE, where the image goes");
        return EXIT_INPUT;
    }
    json_object_update_new(options,
                           json_pack("{so* si}", "output",
                                     *arguments ? json_valid_string(*arguments) : NULL, "jobs", 1));
    g_autoptr(json_t) made = mkbase(options, error);
    if (made && json_flag(options, "json")) {
        output_json("base", made);
    } else if (made) {
        output_path(json_text(made, "output"), options);
    }
    return EXIT_PASS;
}

const Subcommand command_mkbase = {
    .name = "mkbase",
    .arguments = "--output FILE",
    .summary = "Make a base image with a GPT and one partition, for --base",
    .groups = OPTIONS_TARGET | OPTIONS_MKFS | OPTIONS_MKBASE | OPTIONS_MACHINE | OPTIONS_OUTPUT,
    .run = run,
};
