#include "pipeline/doctor.h"
#include "cli/command.h"
#include "cli/output.h"

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    if (*arguments) {
        fail_input(error, "doctor takes no argument; name a profile with --fs");
        return EXIT_INPUT;
    }
    g_autoptr(json_t) checks = doctor_examine(options);
    g_autoptr(Table) table = table_new(3);
    ExitStatus status = EXIT_PASS;
    const json_t *check;
    size_t index;

    json_array_foreach(checks, index, check) {
        bool ok = json_flag(check, "ok"), needed = json_flag(check, "needed");

        table_cell(table,
                   ok       ? STYLE_GOOD
                   : needed ? STYLE_BAD
                            : STYLE_NOTE,
                   "%s",
                   ok       ? "ok"
                   : needed ? "FAIL"
                            : "unusable");
        table_cell(table, STYLE_PLAIN, "%s", json_text(check, "name"));
        table_cell(table, STYLE_PLAIN, "%s", json_text(check, "detail"));
        status = !ok && needed ? EXIT_TOOL : status;
    }
    if (json_flag(options, "json")) {
        output_json("checks", checks);
    } else {
        Page page = output_page();

        page_table(&page, table);
        output_print(&page);
    }
    return status;
}

const Subcommand command_doctor = {
    .name = "doctor",
    .arguments = "",
    .summary = "Check that QEMU, the kernel and the file systems' tools work here",
    .groups = OPTIONS_TARGET | OPTIONS_GUESTS | OPTIONS_OUTPUT,
    .run = run,
};
