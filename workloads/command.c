/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/command.h"

#include "common/error.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "protocol/agent.h"

#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *root;
    GString *workload, *setup, *headers;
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

/* Returns where a guest has the program. */
static char *build(const Draft *draft, const char *source, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(source, NULL);
    g_autofree char *inside = testcase_compiled_path(absolute);

    if (access(source, R_OK) != 0) {
        fail_input(error, "%s: cannot be read; give a C file that can", source);
        return NULL;
    }
    testcase_write_own_header(draft->headers, OWN_COMPILE, absolute);
    return g_strconcat(GUEST_OWN, inside, NULL);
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

static char *take_program(const Draft *draft, const char *word, GError **error)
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

/* busybox has these, and runs them faster than the host's. */
static bool is_in_guest(const char *name)
{
    static const char *const own[] = {"fsync",    "fdatasync", "checkpoint", "ack",
                                      "exchange", "writeback", NULL};
    g_autofree char *bundled = path_of_bundled("busybox"), *other = path_of_program("busybox");
    g_autofree char *list = process_output(
        (const char *[]){bundled ? bundled : or_empty(other), "--list", NULL}, NULL, NULL);
    g_auto(GStrv) applets = g_strsplit(or_empty(list), "\n", -1);

    return g_strv_contains(own, name) || g_strv_contains((const char *const *)applets, name);
}

/* Returns the guest's word for a command's name, or for the script that follows an interpreter. */
static char *take_word(const Draft *draft, const char *word, bool is_script, const char *workload,
                       const char *program, GError **error)
{
    g_autofree char *own = testcase_program_name(workload), *found = path_of_program(word);
    bool is_file = g_file_test(word, G_FILE_TEST_IS_REGULAR);

    if (is_script) {
        return is_file ? bring(draft, word) : g_strdup(word);
    }
    if (g_str_has_suffix(workload, ".c") && g_str_has_prefix(word, "./") &&
        g_str_equal(word + 2, own)) {
        return g_strdup(program);
    }
    return (is_file && g_str_has_suffix(word, ".c")) || (found && !is_in_guest(word))
               ? take_program(draft, word, error)
               : g_strdup(word);
}

/* Appends the shell @text of --setup or --check, and brings the programs that it calls. */
static bool take_commands(const Draft *draft, GString *to, const char *text, const char *workload,
                          const char *program, GError **error)
{
    g_autoptr(GRegex) regex =
        g_regex_new("(?:'[^']*'|\"[^\"`$]*\")(*SKIP)(*FAIL)|(?:^|[;&|({!`\\n]|\\b(?:if|then|else|"
                    "do|while)\\h)\\h*"
                    "(?!(?:if|then|else|do|while)\\h)(?:(?<name>(?:ba|da)?sh|python[\\d.]*|perl|"
                    "ruby)\\h+(?<script>[\\w./+-]+)|(?<only>[\\w./+-]+)(?![\\w./+=-]))",
                    0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int done = 0;

    for (g_regex_match(regex, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        for (int group = 1, start, end; group <= 3; group++) {
            if (!g_match_info_fetch_pos(match, group, &start, &end) || start < 0) {
                continue;
            }

            g_autofree char *word = g_strndup(text + start, (size_t)(end - start));
            g_autofree char *taken = take_word(draft, word, group == 2, workload, program, error);
            g_autofree char *quoted = taken ? text_shell_word(taken) : NULL;

            if (!taken) {
                return false;
            }
            g_string_append_printf(to, "%.*s%s", start - done, text + done, quoted);
            done = end;
        }
    }
    g_string_append(to, text + done);
    return true;
}

/* What the user has typed is quoted, so that no line of it is taken for a header or a function. */
static bool append_commands(const Draft *draft, GString *to, const char *text, const char *workload,
                            const char *program, GError **error)
{
    g_autoptr(GString) taken = g_string_new(NULL);

    if (!text || !take_commands(draft, taken, text, workload, program, error)) {
        return !text;
    }
    g_string_append(to, "eval $'");
    for (const char *at = taken->str; *at; at++) {
        g_string_append_printf(to, strchr("\\'\n\r#()", *at) ? "\\%03o" : "%c", (unsigned char)*at);
    }
    g_string_append(to, "'; ");
    return true;
}

static void append_option(GString *typed, const char *name, const char *value)
{
    g_autofree char *word = value ? text_typed_word(value) : NULL;

    g_string_append_printf(typed, word ? " --%s %s" : "%.0s", name, word);
}

static bool take_options(const Draft *draft, GString *check, const Options *options,
                         const char *workload, const char *program, GError **error)
{
    g_autoptr(GString) typed = g_string_new(NULL);
    PropertySet expected = 0;

    if (options->expect && !property_parse_list(options->expect, &expected, error)) {
        g_prefix_error(error, "--expect: ");
        return false;
    }
    for (int i = -1; (i = g_bit_nth_lsf(expected, i)) >= 0;) {
        g_string_append_printf(draft->headers, "# expect: %s\n", property_names[i]);
    }
    append_option(typed, "setup", options->setup);
    append_option(typed, "check", options->check);
    append_option(typed, "expect", options->expect);
    if (typed->len) {
        testcase_write_own_header(draft->headers, OWN_OPTIONS, typed->str);
    }
    return append_commands(draft, draft->setup, options->setup, workload, program, error) &&
           append_commands(draft, check, options->check, workload, program, error);
}

/* All is on line 1, which is then the line of every message. */
TestCase *command_as_test(char *const *words, const char *root, const Options *options,
                          GError **error)
{
    g_autoptr(GString) workload = g_string_new(NULL), setup = g_string_new(NULL),
                       check = g_string_new(NULL), headers = g_string_new(NULL),
                       typed = g_string_new(NULL);
    Draft draft = {root, workload, setup, headers};
    g_autofree char *program = take_program(&draft, *words, error);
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
    if (!take_options(&draft, check, options, *words, program, error)) {
        return NULL;
    }

    g_autofree char *script =
        g_strdup_printf("%s%s%s%s%s%sworkload() { %s; }\n%s", setup->len ? "setup() { " : "",
                        setup->str, setup->len ? "}; " : "", check->len ? "check() { " : "",
                        check->str, check->len ? "}; " : "", workload->str, headers->str);

    return testcase_parse(name, *words, script, error);
}
