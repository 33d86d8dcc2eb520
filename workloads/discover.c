/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/discover.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"
#include "formats/jlang.h"
#include "formats/testcase-file.h"
#include "workloads/command.h"

#include <sys/wait.h>

#define SUFFIX ".sh"
#define MAX_DEPTH 16
#define STAND_IN_ERROR "\n## "

/* Blanks at the end of a line mean nothing to a shell, but in two places. */
#define BLANKS_IN_CONTINUATION "^(\\h*+)[^#\\n]*\\\\\\K\\h+\\n\\1\\h"
#define BLANKS_AFTER_DOCUMENT "<<-?\\h*['\"]?(\\w+)(?s:.*?)\\n\\t*\\1\\K\\h+$"

static bool check_blanks(const TestCase *test, const char *pattern, const char *what,
                         GError **error)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int position = 0, line = 1;

    if (!g_regex_match(regex, test->script, 0, &match) ||
        !g_match_info_fetch_pos(match, 0, &position, NULL)) {
        return true;
    }
    while (position--) {
        line += test->script[position] == '\n';
    }
    return fail_input(error, "%s:%d: blanks follow %s, so the shell does not see it; remove them",
                      test->path, line, what);
}

/* The guest's own shell judges the syntax. It runs nothing with -n. */
static bool check_syntax(const TestCase *test, GError **error)
{
    g_autofree char *bundled = path_of_bundled("busybox");
    g_autofree char *busybox = bundled ? g_strdup(bundled) : path_of_program("busybox");
    g_auto(Fd) script = file_anonymous(0, error);
    g_auto(Fd) said = script < 0 ? -1 : file_anonymous(0, error);

    if (said < 0 || !busybox) { /* assembling the guest reports a missing busybox */
        return said >= 0;
    }
    file_write_at(script, test->script, strlen(test->script), 0);
    const char *argv[] = {busybox, "ash", "-n", "/proc/self/fd/3", NULL};
    pid_t pid = process_start(&(Launch){argv, NULL, said, said, &script, 1, 0}, error);
    if (pid < 0) {
        return false;
    }
    int status = process_finish(pid, false);
    if (WIFSIGNALED(status)) {
        return fail_tool(error, "%s: the check of its syntax was ended by signal %d; try again",
                         test->path, WTERMSIG(status));
    }
    if (status == 0) {
        return check_blanks(test, BLANKS_IN_CONTINUATION, "the backslash", error);
    }
    if (!check_blanks(test, BLANKS_AFTER_DOCUMENT, "the end of the here-document", error)) {
        return false;
    }
    g_autofree char *message = g_strchomp(file_read_text(said));
    const char *line = strstr(message, ": line ");
    return fail_input(error, "%s:%s; correct the shell syntax there", test->path,
                      line ? line + strlen(": line ") : message);
}

static char *without_suffix(const char *path)
{
    return g_strndup(path, strlen(path) - (text_has_suffix(path, SUFFIX) ? strlen(SUFFIX) : 0));
}

bool discover_check(const TestCase *test, GError **error)
{
    return !g_str_has_prefix(test->script, DISCOVER_STAND_IN STAND_IN_ERROR) ||
           fail_input(error, "%s", test->script + strlen(DISCOVER_STAND_IN STAND_IN_ERROR));
}

static TestCase *read_test(const char *path, const char *name, GError **error)
{
    g_autofree char *script = text_read_file(path, error);
    g_autoptr(TestCase) test = script ? testcase_parse(name, path, script, error) : NULL;

    return test && (test->workload || check_syntax(test, error)) ? g_steal_pointer(&test) : NULL;
}

/* @known is what is wrong with it, if that is known already. */
static bool add_file(GPtrArray *tests, const char *path, const char *name, const GError *known,
                     GError **error)
{
    g_autofree char *bare = without_suffix(name);
    g_autofree char *shown = text_from_bytes(bare, strlen(bare));
    g_autoptr(GError) problem = known ? g_error_copy(known) : NULL;
    TestCase *test = known ? NULL : read_test(path, shown, &problem);

    if (!test && error_exit_status(problem) != EXIT_INPUT) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return false;
    }
    if (!test) {
        g_autofree char *message = text_printable(problem->message, false);
        g_autofree char *script = g_strconcat(DISCOVER_STAND_IN STAND_IN_ERROR, message, NULL);

        test = testcase_parse(shown, path, script, error);
    }
    if (test) {
        g_ptr_array_add(tests, test);
    }
    return test != NULL;
}

typedef struct {
    char *path, *name;
    GError *error;
} Found;

static void found_free(gpointer data)
{
    Found *found = data;

    g_free(found->path);
    g_free(found->name);
    g_clear_error(&found->error);
    g_free(found);
}

static bool list_folder(GPtrArray *found, const char *path, const char *name, int depth,
                        bool linked, GError **error);

/* A folder that cannot be listed is one bad entry: the first link on the way to it, if any. */
static bool list_entry(GPtrArray *found, const char *path, const char *name, int depth, bool linked,
                       GError **error)
{
    g_autofree char *file = g_path_get_basename(path);
    g_autoptr(GError) problem = NULL;
    unsigned before = found->len;

    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        if (list_folder(found, path, name, depth + 1,
                        linked || g_file_test(path, G_FILE_TEST_IS_SYMLINK),
                        linked ? error : &problem)) {
            return true;
        }
        if (linked) {
            return false;
        }
        g_ptr_array_set_size(found, (int)before);
    } else if (!text_has_suffix(file, SUFFIX) && !jlang_is_file_name(file)) {
        return true;
    } else if (g_file_test(path, G_FILE_TEST_EXISTS) &&
               !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        fail_input(&problem, "%s: is no regular file; remove it, or rename it", path);
    }
    Found entry = {g_strdup(path), g_strdup(name), g_steal_pointer(&problem)};
    g_ptr_array_add(found, g_memdup2(&entry, sizeof entry));
    return true;
}

/* Adds a Found for each test case below a folder. @linked says that a link has led to it. */
static bool list_folder(GPtrArray *found, const char *path, const char *name, int depth,
                        bool linked, GError **error)
{
    g_auto(GStrv) entries = file_list(path);

    if (depth > MAX_DEPTH) {
        return fail_input(error,
                          "%s: is over %d folders deep; remove the link that leads in a circle, or "
                          "name this folder",
                          path, MAX_DEPTH);
    }
    if (!*entries && access(path, R_OK) != 0) {
        return fail_input(error, "%s: %s; make it readable, or name the other tests", path,
                          g_strerror(errno));
    }
    for (char **entry = entries; *entry; entry++) {
        g_autofree char *inner_path = g_build_filename(path, *entry, NULL);
        g_autofree char *inner_name = g_build_filename(name, *entry, NULL);

        if (**entry != '.' && !list_entry(found, inner_path, inner_name, depth, linked, error)) {
            return false;
        }
    }
    return true;
}

static bool add_folder(GPtrArray *tests, const char *path, const char *name, GError **error)
{
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(found_free);

    if (!list_folder(found, path, name, 0, false, error)) {
        return false;
    }
    for (unsigned i = 0; i < found->len; i++) {
        const Found *entry = found->pdata[i];

        if (!add_file(tests, entry->path, entry->name, entry->error, error)) {
            return false;
        }
    }
    return found->len || fail_input(error,
                                    "%s: holds no test case; their names end in " SUFFIX
                                    " or .jlang, or are like j-lang1",
                                    path);
}

static bool fail_unknown(const char *name, GError **error)
{
    g_autofree char *shipped = path_of_data("testcases");
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(found_free);
    g_auto(GStrv) suites = file_list(shipped);
    g_autoptr(GPtrArray) known = g_ptr_array_new_null_terminated(1, g_free, TRUE);

    list_folder(found, shipped, "", 0, false, NULL);
    for (unsigned i = 0; i < found->len; i++) {
        g_ptr_array_add(known, without_suffix(((Found *)found->pdata[i])->name));
    }
    const char *const *tests = (const char *const *)known->pdata;
    g_autofree char *suggestion =
        text_suggest(name, text_nearest(name, tests) ? tests : (const char *const *)suites);
    return fail_input(error, "%s: is no file, folder or shipped test; %s", name, suggestion);
}

static bool add_named(GPtrArray *tests, const char *given, GError **error)
{
    g_autofree char *folder = path_of_data("testcases");
    g_autofree char *shipped = g_build_filename(folder, given, NULL);
    g_autofree char *shipped_file = g_strconcat(shipped, SUFFIX, NULL);
    g_autofree char *absolute = g_canonicalize_filename(given, NULL);
    g_autofree char *name = g_path_get_basename(absolute);

    if (g_file_test(given, G_FILE_TEST_IS_DIR)) {
        return add_folder(tests, given, name, error);
    }
    if (g_file_test(given, G_FILE_TEST_EXISTS) && g_str_has_suffix(given, ".c")) {
        g_autoptr(GError) problem = NULL;
        TestCase *test =
            command_as_test((char *[]){(char *)given, NULL}, NULL, &default_options, &problem);

        if (test) {
            g_ptr_array_add(tests, test);
        }
        return test || add_file(tests, given, name, problem, error);
    }
    if (g_file_test(given, G_FILE_TEST_EXISTS)) {
        return add_file(tests, given, name, NULL, error);
    }
    if (*given && g_file_test(shipped, G_FILE_TEST_IS_DIR)) {
        return add_folder(tests, shipped, given, error);
    }
    const char *file = g_str_has_suffix(given, SUFFIX) ? shipped : shipped_file;
    return g_file_test(file, G_FILE_TEST_EXISTS) ? add_file(tests, file, given, NULL, error)
                                                 : fail_unknown(given, error);
}

/* Drops a test that was named twice. Different files of one name go by their paths. */
static void make_names_unique(GPtrArray *tests)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);

    for (unsigned i = 0; i < tests->len; i++) {
        TestCase *test = tests->pdata[i];
        const TestCase *twin = g_hash_table_lookup(seen, test->name);

        if (twin && !g_str_equal(twin->path, test->path)) {
            g_free(test->name);
            test->name = text_from_bytes(test->path, strlen(test->path));
            twin = g_hash_table_lookup(seen, test->name);
        }
        if (twin) {
            g_ptr_array_remove_index(tests, i--);
        } else {
            g_hash_table_insert(seen, test->name, test);
        }
    }
}

GPtrArray *discover_tests(char *const *names, GError **error)
{
    g_autoptr(GPtrArray) tests = g_ptr_array_new_with_free_func((GDestroyNotify)testcase_free);

    for (; *names; names++) {
        if (!add_named(tests, *names, error)) {
            return NULL;
        }
    }
    make_names_unique(tests);
    return tests->len != 1 || discover_check(tests->pdata[0], error) ? g_steal_pointer(&tests)
                                                                     : NULL;
}
