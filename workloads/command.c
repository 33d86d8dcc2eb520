/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/command.h"

#include "common/error.h"
#include "common/inputs.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "guest/initramfs/protocol.h"

#include <sys/stat.h>

typedef struct {
    const char *root;
    GString *workload, *setup, *headers;
    TempDir *scratch;
} Draft;

static bool is_within(const char *path, const char *folder)
{
    return g_str_has_prefix(path, folder) && strchr("/", path[strlen(folder)]);
}

static bool is_test_case(const char *path)
{
    g_autofree char *script = text_read_file(path, NULL);
    g_autoptr(TestCase) test = script ? testcase_parse(path, path, script, NULL) : NULL;

    return test || (script && strstr(script, "workload"));
}

bool command_is_meant(char *const *words)
{
    g_autofree char *folder = path_of_data("testcases");
    g_autofree char *suite = g_build_filename(folder, *words, NULL);
    g_autofree char *shipped = g_strconcat(suite, ".sh", NULL);
    bool is_path = strchr(*words, '/');

    if (g_str_has_suffix(*words, ".c")) {
        return true;
    }
    if (g_file_test(*words, G_FILE_TEST_IS_REGULAR)) {
        return !is_test_case(*words) && (g_file_test(*words, G_FILE_TEST_IS_EXECUTABLE) ||
                                         (!is_path && !strchr(*words, '.')));
    }

    g_autofree char *program = is_path ? NULL : path_of_program(*words);
    return program ||
           (!g_file_test(*words, G_FILE_TEST_EXISTS) && !g_file_test(suite, G_FILE_TEST_EXISTS) &&
            !g_file_test(shipped, G_FILE_TEST_EXISTS));
}

static void append_word(GString *text, const char *word)
{
    g_autofree char *quoted = text_shell_word(word);

    g_string_append_printf(text, "%s%s", text->len ? " " : "", quoted);
}

/* Returns where a guest has it. */
static char *bring(const Draft *draft, const char *path)
{
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);

    testcase_write_own_header(draft->headers, OWN_BRING, absolute);
    return g_strconcat(GUEST_OWN GUEST_FILES, absolute, NULL);
}

static void copy_in(const Draft *draft, const char *path, const char *inner, unsigned mode)
{
    g_autofree char *source = bring(draft, path), *folder = g_path_get_dirname(inner);
    g_autofree char *from = g_shell_quote(source), *to = g_shell_quote(inner),
                    *parent = g_shell_quote(folder);

    g_string_append_printf(draft->setup,
                           "mkdir -p ./%s; cp -R -T %s ./%s; chmod %o ./%s 2>/dev/null || true; ",
                           parent, from, to, mode, to);
}

/*
 * What is named from the working directory is copied to the same place in the mount. Another file
 * stays outside it. Returns the path for the guest.
 */
static char *take_path(const Draft *draft, const char *path)
{
    g_autofree char *inner = g_canonicalize_filename(path, GUEST_MOUNT),
                    *absolute = g_canonicalize_filename(path, NULL);
    bool is_relative = !g_path_is_absolute(path);
    struct stat info;

    if (!*path || stat(path, &info) != 0 || !(S_ISREG(info.st_mode) || S_ISDIR(info.st_mode))) {
        return g_strdup(path);
    }
    if (is_relative && is_within(inner, GUEST_MOUNT)) {
        if (inner[strlen(GUEST_MOUNT)]) {
            copy_in(draft, path, inner + strlen(GUEST_MOUNT "/"), info.st_mode & 0777);
        }
        return g_strdup(path);
    }
    if (S_ISDIR(info.st_mode) || is_within(absolute, "/proc") || is_within(absolute, "/sys") ||
        is_within(absolute, "/dev")) {
        return g_strdup(path);
    }
    if (g_strcmp0(draft->root, "/") == 0 && !is_within(absolute, GUEST_MOUNT)) {
        return g_steal_pointer(&absolute);
    }

    g_autofree char *there = draft->root ? g_build_filename(draft->root, path, NULL) : NULL;
    return there && !is_relative && g_file_test(there, G_FILE_TEST_EXISTS) ? g_strdup(path)
                                                                           : bring(draft, path);
}

/* A file may also follow an '=', as in if=FILE. */
static void take_argument(const Draft *draft, const char *word)
{
    const char *equals = g_file_test(word, G_FILE_TEST_EXISTS) ? NULL : strchr(word, '=');
    int start = equals ? (int)(equals + 1 - word) : 0;
    g_autofree char *path = take_path(draft, word + start);
    g_autofree char *whole = g_strdup_printf("%.*s%s", start, word, path);

    append_word(draft->workload, whole);
}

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
static char *build(Draft *draft, const char *source, GError **error)
{
    g_autofree char *name = g_path_get_basename(source);

    name[MAX(strlen(name) - strlen(".c"), 1)] = '\0';
    if (!(draft->scratch = temp_dir_new(g_get_tmp_dir(), error))) {
        return NULL;
    }

    g_autofree char *program = g_build_filename(draft->scratch, name, NULL);
    return compile(source, program, true, NULL) || compile(source, program, false, error)
               ? bring(draft, program)
               : NULL;
}

/* busybox's sh is there anyway. */
static void bring_interpreter(const Draft *draft, const char *program)
{
    g_autoptr(GRegex) regex = g_regex_new(
        "\\A#!\\h*(?:/usr/bin/env\\h+)?(?!/bin/sh\\s|sh\\s)([\\w/.+-]+)", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *text = NULL;

    if (g_file_get_contents(program, &text, NULL, NULL) && g_regex_match(regex, text, 0, &match)) {
        g_autofree char *interpreter = g_match_info_fetch(match, 1);

        g_string_append_printf(draft->headers, "# programs: %s\n", interpreter);
    }
}

static char *take_program(Draft *draft, const char *word, GError **error)
{
    g_autofree char *bundled = draft->root ? NULL : path_of_bundled(word);
    g_autofree char *path = bundled ? g_strdup(bundled) : path_of_program(word);
    bool is_foreign = draft->root && !g_str_equal(draft->root, "/");

    if (g_str_has_suffix(word, ".c")) {
        return build(draft, word, error);
    }
    if (is_foreign && (g_path_is_absolute(word) || !strchr(word, '/'))) {
        return g_strdup(word);
    }
    if (!path) {
        fail_input(error, "%s: is no program and no test; install it, or give its path%s", word,
                   g_file_test(word, G_FILE_TEST_IS_REGULAR) ? " with a ./ and make it executable"
                                                             : "");
        return NULL;
    }
    if (draft->root) {
        return is_foreign || is_within(path, GUEST_MOUNT) ? bring(draft, path)
                                                          : g_canonicalize_filename(path, NULL);
    }
    bring_interpreter(draft, path);
    if (!strchr(word, '/') && g_regex_match_simple("^[\\w.+-]+$", word, 0, 0)) {
        g_string_append_printf(draft->headers, "# programs: %s\n", word);
        return g_strdup(word);
    }
    return bring(draft, path);
}

/* All is on line 1, which is then the line of every message. */
TestCase *command_as_test(char *const *words, const char *root, GError **error)
{
    g_autoptr(GString) workload = g_string_new(NULL), setup = g_string_new(NULL),
                       headers = g_string_new(NULL), typed = g_string_new(NULL);
    Draft draft = {root, workload, setup, headers, NULL};
    g_autofree char *program = take_program(&draft, *words, error);
    g_autoptr(TempDir) scratch = draft.scratch;
    g_autofree char *base = g_path_get_basename(*words), *name = text_valid(base);

    if (!program) {
        return NULL;
    }
    append_word(workload, program);
    for (char *const *word = words; *word; word++) {
        g_autofree char *shown = text_typed_word(*word);

        g_string_append_printf(typed, "%s%s", typed->len ? " " : "", shown);
        if (word != words) {
            take_argument(&draft, *word);
        }
    }
    if (!g_utf8_validate(workload->str, -1, NULL)) {
        fail_input(error, "%s: the command is not UTF-8; put it into a script", name);
        return NULL;
    }
    testcase_write_own_header(headers, OWN_COMMAND, typed->str);

    g_autofree char *script =
        g_strdup_printf("%s%s%sworkload() { %s; }\n%s", setup->len ? "setup() { " : "", setup->str,
                        setup->len ? "}; " : "", workload->str, headers->str);
    TestCase *test = testcase_parse(name, *words, script, error);
    if (test) {
        test->scratch = g_steal_pointer(&scratch);
    }
    return test;
}
