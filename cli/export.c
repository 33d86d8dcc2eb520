#include "pipeline/export.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"

static void print_exported(const json_t *exported)
{
    Page page = output_page();

    page_add(&page, STYLE_PLAIN, "%s: ", json_text(exported, "output"));
    if (json_object_get(exported, "state")) {
        page_add(&page, STYLE_PLAIN, "state %s", json_text(exported, "state"));
    } else {
        page_add(&page, STYLE_PLAIN,
                 json_object_get(exported, "writes") ? "those writes" : "the trace");
    }
    page_add(&page, STYLE_PLAIN, " of %s on %s, ", json_text(exported, "test"),
             json_text(exported, "fs"));
    if (json_object_get(exported, "writes")) {
        page_line(&page, STYLE_PLAIN, "before recovery");
    } else {
        page_line(&page, STYLE_PLAIN, "for a disk of %.0f bytes of zeroes",
                  json_number(exported, "disk_size"));
    }
    output_print(&page);
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    CrashWish wish = crash_wish(options);
    const char *folder = stages_folder(arguments, options, error),
               *output = json_text(options, "output");
    bool as_log = g_str_equal(json_text(options, "format"), "dm-log-writes");

    if (!folder || ((!*output || (*wish.state != '\0') + (wish.writes != NULL) + as_log != 1) &&
                    !fail_input(error, "give --state ID and --output FILE; or, in place of the "
                                       "first, --writes LIST or --format dm-log-writes"))) {
        return EXIT_INPUT;
    }
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_autoptr(json_t) exported =
        finished ? (as_log ? export_log : export_image)(finished, &wish, output, error) : NULL;
    if (exported && json_flag(options, "json")) {
        output_json("exported", exported);
    } else if (exported) {
        print_exported(exported);
    }
    return EXIT_PASS;
}

const Subcommand command_export = {
    .name = "export",
    .arguments = "DIR --state ID --output FILE",
    .summary = "Write a raw sparse image of one crash, or a trace as a dm-log-writes log",
    .groups = OPTIONS_CRASH | OPTIONS_EXPORT | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
