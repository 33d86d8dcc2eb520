/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/compile.h"

#include "common/inputs.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"

static bool add_from_variable(GStrvBuilder *argv, const char *name, const char *fallback,
                              GError **error)
{
    const char *value = *or_empty(g_getenv(name)) ? g_getenv(name) : fallback;
    g_auto(GStrv) words = NULL;

    if (*value && !g_shell_parse_argv(value, NULL, &words, NULL)) {
        return fail_input(error, "%s: '%s' has an open quote; correct it", name, value);
    }
    g_strv_builder_addv(argv, words ? (const char **)words : (const char *[]){NULL});
    return true;
}

static bool compile(const char *source, const char *program, bool is_static, GError **error)
{
    static const char *const libraries[][2] = {{"<libaio.h>", "-laio"},
                                               {"<liburing.h>", "-luring"}};
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree char *text = NULL, *path = g_strconcat(*source == '-' ? "./" : "", source, NULL);

    if (!g_file_get_contents(source, &text, NULL, NULL)) {
        return fail_input(error, "%s: cannot be read; give a C file that can", source);
    }
    inputs_note(source);
    if (!add_from_variable(builder, "CC", "cc", error) ||
        !add_from_variable(builder, "CFLAGS", "-O1 -w -D_GNU_SOURCE", error)) {
        return false;
    }
    g_strv_builder_add_many(builder, "-o", program, path, "-pthread", is_static ? "-static" : NULL,
                            NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(libraries); i++) {
        g_strv_builder_add_many(builder, strstr(text, libraries[i][0]) ? libraries[i][1] : NULL,
                                NULL);
    }
    if (!add_from_variable(builder, "LDLIBS", "-lm", error)) {
        return false;
    }

    g_auto(GStrv) argv = g_strv_builder_end(builder);
    g_autoptr(GError) problem = NULL;
    g_autofree char *compiler = path_of_program(*argv);
    g_autofree char *said =
        compiler ? process_output((const char *const *)argv, NULL, &problem) : NULL;
    return said ||
           (compiler
                ? fail_input(error, "%s: does not compile; correct it, or set CFLAGS or LDLIBS. %s",
                             source, problem->message)
                : fail_tool(error, "%s: there is no compiler %s; install one, or set CC", source,
                            *argv));
}

/* A static program starts sooner, and runs in any root. */
bool compile_program(const char *source, const char *program, GError **error)
{
    return compile(source, program, true, NULL) || compile(source, program, false, error);
}
