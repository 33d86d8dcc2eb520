/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "common/batch.h"
#include "formats/jlang.h"
#include "resources/targets.h"
#include "workloads/generator.h"
#include "workloads/scripts.h"

#include <math.h>

/* Those that every profile of --fs has; all, without it. */
static bool common_features(const Options *options, Features *features, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Targets targets = {0};
    bool ok = !options->fs.count || targets_load_profiles(arena, options, &targets, error);

    *features = ALL_FEATURES;
    EACH(target, targets) {
        *features &= target->profile->features;
    }
    return ok;
}

static void format_workload(GString *text, const Workload *workload, const char *id,
                            WorkloadFormat format)
{
    if (format == AS_JLANG) {
        jlang_write(text, workload);
    } else if (format == AS_SHELL) {
        g_autofree char *comment =
            g_strdup_printf("Workload %s, for %s.", id, workload->skeleton->str);

        script_write_test_case(text, workload, comment, "");
    } else if (format == AS_JSON) { /* nothing in a workload needs escaping */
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

static void print_count(const Generator *generator, const Options *options)
{
    WorkloadCount count;

    count.workloads = floor(generator_count(generator, &count.exact));
    if (options->json) {
        DOCUMENT_PRINT("count", count);
    } else {
        printf(count.exact ? "%.0f\n" : "about %.2g\n", count.workloads);
    }
}

static bool stream(Generator *generator, const Options *options, WorkloadFormat format,
                   GError **error)
{
    static const char *const suffixes[] = {"line", "json", "jlang", "sh"};
    g_auto(Batch) files = {.folder = options->out};
    const char *wanted = or_empty(options->id);
    g_autoptr(GString) text = g_string_new(NULL);
    const Workload *workload;

    while (!ferror(stdout) && (workload = generator_next(generator))) {
        WorkloadId id = jlang_id(workload);

        if (!g_str_has_prefix(id.text, wanted)) {
            continue;
        }
        format_workload(g_string_truncate(text, 0), workload, id.text, format);
        g_autofree char *name =
            files.folder ? g_strconcat(id.text, ".", suffixes[format], NULL) : NULL;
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

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    WorkloadFormat format = OPTION_GIVEN(options, workload_format) ? options->workload_format
                            : options->out                         ? AS_JLANG
                            : options->json                        ? AS_JSON
                                                                   : AS_LINE;
    Features features;

    if (*arguments) {
        fail_input(
            error,
            "generate takes no argument; set the bounds with --length, --operations or --preset");
        return EXIT_INPUT;
    }
    g_autoptr(Generator) generator =
        common_features(options, &features, error) ? generator_new(options, features, error) : NULL;
    if (generator && options->count) {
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
