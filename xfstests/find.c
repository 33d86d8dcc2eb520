/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "xfstests/find.h"

#include "common/error.h"
#include "common/file.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "protocol/agent.h"

#include <fnmatch.h>

typedef struct {
    char *checkout;
    GPtrArray *tests;
} Search;

static bool has(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);

    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool check_visible(const char *path, GError **error)
{
    return !g_str_has_prefix(path, GUEST_MOUNT "/") ||
           fail_input(error, "%s: a guest has its drive at " GUEST_MOUNT "; copy this elsewhere",
                      path);
}

/* @file is from the checkout, or absolute. A test in the folder of a file system is only for that.
 */
static bool add_test(const Search *search, const char *name, const char *file, const char *folder,
                     GError **error)
{
    g_autoptr(GString) script =
        g_string_new("workload() { false; } # the xfstest runs in its place\n# root: host\n");
    g_autofree char *path = g_canonicalize_filename(file, search->checkout),
                    *shown = text_valid(name);
    g_autofree char *checkout = text_typed_word(search->checkout),
                    *word = text_typed_word(*folder ? name : path);
    g_autofree char *command = g_strconcat(checkout, " ", word, NULL);

    for (unsigned i = 0; i < search->tests->len; i++) {
        if (g_str_equal(((TestCase *)search->tests->pdata[i])->path, path)) {
            return true;
        }
    }
    if (g_regex_match_simple("^(?!generic$|shared$|selftest$|perf$)\\w+$", folder, 0, 0)) {
        g_string_append_printf(script, "# types: %s\n",
                               g_str_equal(folder, "ext4") ? "ext4, ext3, ext2" : folder);
    }
    testcase_write_own_header(script, OWN_CHECKOUT, search->checkout);
    testcase_write_own_header(script, OWN_XFSTEST, file);
    testcase_write_own_header(script, OWN_COMMAND, command);

    TestCase *test =
        check_visible(path, error) ? testcase_parse(shown, path, script->str, error) : NULL;
    if (test) {
        g_ptr_array_add(search->tests, test);
    }
    return test;
}

/* A test's name begins with its number, and its other files have a dot in theirs. */
static bool add_matching(const Search *search, const char *given, GError **error)
{
    g_autofree char *pattern =
        g_strdup(given + (g_str_has_prefix(given, "tests/") ? strlen("tests/") : 0));
    g_autofree char *top = g_build_filename(search->checkout, "tests", NULL);
    g_auto(GStrv) folders = file_list(top);
    bool any = false;

    for (size_t end = strlen(pattern); end && strchr("/.", pattern[end - 1]); end--) {
        pattern[end - 1] = '\0';
    }
    for (char **folder = folders; *folder; folder++) {
        g_autofree char *path = g_build_filename(top, *folder, NULL);
        g_auto(GStrv) files = file_list(path);

        for (char **file = files; *file; file++) {
            g_autofree char *name = g_build_filename(*folder, *file, NULL),
                            *inner = g_strconcat("./tests/", name, NULL);

            if (!g_ascii_isdigit(**file) || strchr(*file, '.') ||
                fnmatch(pattern, name, FNM_LEADING_DIR) != 0) {
                continue;
            }
            if (!add_test(search, name, inner, *folder, error)) {
                return false;
            }
            any = true;
        }
    }
    return any || fail_input(error, "%s: has no test %s; name one as in generic/764",
                             search->checkout, given);
}

static bool add_named(const Search *search, const char *given, GError **error)
{
    g_autofree char *path =
        g_file_test(given, G_FILE_TEST_IS_REGULAR) ? realpath(given, NULL) : NULL;
    g_autofree char *top = g_build_filename(search->checkout, "tests/", NULL),
                    *name = g_path_get_basename(given);

    if (path && g_str_has_prefix(path, top)) {
        return add_matching(search, path + strlen(top), error);
    }
    return path ? add_test(search, name, path, "", error) : add_matching(search, given, error);
}

GPtrArray *xfstests_find(const char *checkout, char *const *names, GError **error)
{
    g_autoptr(GPtrArray) tests = g_ptr_array_new_with_free_func((GDestroyNotify)testcase_free);
    g_autofree char *absolute = realpath(checkout, NULL);
    Search search = {absolute, tests};

    if (!absolute || !has(absolute, "common/rc")) {
        fail_input(error, "%s: has no common/rc; give a checkout of xfstests", checkout);
        return NULL;
    }
    if (!has(absolute, "ltp/fsstress") || !has(absolute, "ltp/fsx")) {
        fail_input(error, "%s: is not built; run 'make' there", checkout);
        return NULL;
    }
    for (; *names; names++) {
        if (!add_named(&search, *names, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&tests);
}
