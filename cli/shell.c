#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "common/text.h"
#include "pipeline/debug-shell.h"

#include <unistd.h>

/* @script stays NULL if the user is to type. */
static bool read_script(const json_t *options, char **script, GError **error)
{
    if (json_object_get(options, "command") || isatty(STDIN_FILENO)) {
        *script = g_strdup(json_string_value(json_object_get(options, "command")));
        return true;
    }
    return (*script = text_read_stream(stdin, "standard input", error)) != NULL;
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    CrashWish wish = crash_wish(options);
    const char *folder = stages_folder(arguments, options, error);
    g_auto(GStrv) programs = text_split_list(json_text(options, "programs"));
    unsigned status = 0;

    if (!folder ||
        (!*wish.state == !wish.writes && !fail_input(error, "give --state ID, or --writes LIST"))) {
        return EXIT_INPUT;
    }
    json_object_set_new(options, "jobs", json_integer(1));
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_autofree char *script = NULL;
    if (!finished || !lab_require(finished->lab, (const char *const *)programs, error) ||
        !read_script(options, &script, error)) {
        return EXIT_INPUT;
    }

    g_autofree char *output = debug_shell(finished, &wish, script, &status, error);
    g_autofree char *shown = text_printable(output ? output : "", true);
    fputs(shown, stdout);
    return status ? EXIT_FINDINGS : EXIT_PASS;
}

const Subcommand command_shell = {
    .name = "shell",
    .arguments = "DIR --state ID",
    .summary = "Open a shell in a guest that has a crash image as its disk",
    .groups = OPTIONS_CRASH | OPTIONS_SHELL | OPTIONS_MACHINE | OPTIONS_FOLDER,
    .run = run,
};
