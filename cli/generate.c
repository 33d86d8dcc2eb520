#include "cli/command.h"
#include "cli/output.h"
#include "common/batch.h"
#include "formats/jlang.h"
#include "pipeline/targets.h"
#include "workloads/generator.h"
#include "workloads/scripts.h"

#include <math.h>

/* Those that every profile of --fs has; all, without it. */
static bool common_features(const json_t *options, unsigned *features, GError **error)
{
    g_autoptr(GPtrArray) profiles =
        json_object_get(options, "fs") ? targets_load_profiles(options, error) : g_ptr_array_new();

    *features = UINT_MAX;
    for (unsigned i = 0; profiles && i < profiles->len; i++) {
        *features &= ((Profile *)profiles->pdata[i])->features;
    }
    return profiles != NULL;
}

static void format_workload(GString *text, const Workload *workload, const char *id,
                            const char *format)
{
    if (g_str_equal(format, "jlang")) {
        jlang_write(text, workload);
    } else if (g_str_equal(format, "shell")) {
        g_autofree char *comment =
            g_strdup_printf("Workload %s, for %s.", id, workload->skeleton->str);

        script_write_test_case(text, workload, comment, "");
    } else if (g_str_equal(format, "json")) { /* nothing in a workload needs escaping */
        g_string_append_printf(text, "{\"id\": \"%s\", \"skeleton\": \"%s\", \"operations\": [\"",
                               id, workload->skeleton->str);
        jlang_write_operations(text, workload, "\", \"");
        g_string_append(text, "\"]}\n");
    } else {
        g_string_append_printf(text, "%s\t%s\t", id, workload->skeleton->str);
        jlang_write_operations(text, workload, "; ");
        g_string_append_c(text, '\n');
    }
}

static void print_count(const Generator *generator, const json_t *options)
{
    bool exact;
    double count = floor(generator_count(generator, &exact));
    g_autoptr(json_t) value = json_pack("{so sb}", "workloads", json_count(count), "exact", exact);

    if (json_flag(options, "json")) {
        output_json("count", value);
    } else {
        printf(exact ? "%.0f\n" : "about %.2g\n", count);
    }
}

static bool stream(Generator *generator, const json_t *options, const char *format, GError **error)
{
    g_auto(Batch) files = {.folder = json_string_value(json_object_get(options, "out"))};
    const char *wanted = json_text(options, "id");
    g_autoptr(GString) text = g_string_new(NULL);
    const Workload *workload;

    while (!ferror(stdout) && (workload = generator_next(generator))) {
        WorkloadId id = jlang_id(workload);

        if (!g_str_has_prefix(id.text, wanted)) {
            continue;
        }
        format_workload(g_string_truncate(text, 0), workload, id.text, format);
        g_autofree char *name =
            files.folder ? g_strconcat(id.text, ".", *format == 's' ? "sh" : format, NULL) : NULL;
        if (name && !batch_add(&files, name, text->str, error)) {
            return false;
        }
        if ((!name && fputs(text->str, stdout) < 0) || *wanted) {
            break;
        }
    }
    return text->len
               ? batch_flush(&files, error)
               : fail_input(
                     error,
                     *wanted
                         ? "no workload within these bounds has that id; give the bounds that it "
                           "came from"
                         : "no workload is within these bounds; widen --files or --operations");
}

static ExitStatus run(char **arguments, json_t *options, GError **error)
{
    const char *format = json_object_get(options, "format") ? json_text(options, "format")
                         : json_object_get(options, "out")  ? "jlang"
                         : json_flag(options, "json")       ? "json"
                                                            : "line";
    unsigned features;

    if (*arguments) {
        fail_input(
            error,
            "generate takes no argument; set the bounds with --length, --operations or --preset");
        return EXIT_INPUT;
    }
    g_autoptr(Generator) generator =
        common_features(options, &features, error) ? generator_new(options, features, error) : NULL;
    if (generator && json_flag(options, "count")) {
        print_count(generator, options);
    } else if (generator) {
        stream(generator, options, format, error);
    }
    return EXIT_PASS;
}

const Subcommand command_generate = {
    .name = "generate",
    .arguments = "",
    .summary = "List all workloads within some bounds, or a sample of them",
    .groups = OPTIONS_BOUNDS | OPTIONS_GENERATE,
    .run = run,
};
