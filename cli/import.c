#include "pipeline/import.h"
#include "cli/command.h"
#include "cli/output.h"
#include "report/summary.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    if (g_strv_length(arguments) != 1 || !*json_text(options, "out")) {
        fail_input(error, "give one log, and --out DIR for the run that it becomes");
        return EXIT_INPUT;
    }
    json_t *record = import_log(*arguments, options, error);
    g_autoptr(json_t) records = record ? json_pack("[o]", record) : NULL;
    if (records && json_flag(options, "json")) {
        output_json("results", records);
    } else if (records) {
        Page page = output_page();

        summary_write_stage(&page, records);
        if (json_object_get(record, "caveat")) {
            page_line(&page, STYLE_NOTE, "Note: %s.", json_text(record, "caveat"));
        }
        page_line(&page, STYLE_PLAIN,
                  "Go on with 'powercut test' and 'powercut classify', or with 'powercut compare', "
                  "on %s.",
                  json_text(options, "out"));
        output_print(&page);
    }
    return EXIT_PASS;
}

const Subcommand command_import = {
    .name = "import",
    .arguments = "LOG --out DIR",
    .summary = "Stage 1 from a dm-log-writes log, in place of a workload",
    .groups = OPTIONS_TARGET | OPTIONS_IMPORT | OPTIONS_MOUNT | OPTIONS_IMAGES | OPTIONS_GUESTS |
              OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
