#include "pipeline/export.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    ExportWish wish = {json_text(options, "state"), json_text(options, "test"),
                       json_text(options, "fs"), json_text(options, "output")};
    const char *folder = stages_folder(arguments, options, error);

    if (!folder || ((!*wish.state || !*wish.output) &&
                    !fail_input(error, "give --state ID and --output FILE"))) {
        return EXIT_INPUT;
    }
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_autoptr(json_t) exported = finished ? export_state(finished, &wish, error) : NULL;
    if (exported && json_flag(options, "json")) {
        output_json("exported", exported);
    } else if (exported) {
        Page page = output_page();

        page_line(&page, STYLE_PLAIN, "%s: state %s of %s on %s, before recovery", wish.output,
                  json_text(exported, "state"), json_text(exported, "test"),
                  json_text(exported, "fs"));
        output_print(&page);
    }
    return EXIT_PASS;
}

const Subcommand command_export = {
    .name = "export",
    .arguments = "DIR --state ID --output FILE",
    .summary = "Write a raw sparse image of one crash that leads to a state",
    .groups = OPTIONS_EXPORT | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
