/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/testcase-file.h"

#include "common/hash.h"
#include "common/text.h"
#include "formats/jlang.h"

enum { SETUP = 1, WORKLOAD = 2, CHECK = 4, WRITECHECK = 8, OUTCOME = 16, RESUME = 32 };

static const char *const functions[] = {"setup",   "workload", "check", "writecheck",
                                        "outcome", "resume",   NULL};

/* Notes the functions that a line defines. One that is misspelt and never called is a mistake. */
static bool find_functions(const TestCase *test, const char *line, unsigned *defined,
                           GError **error)
{
    static GRegex *definition;
    g_autoptr(GMatchInfo) match = NULL;

    if (g_once_init_enter(&definition)) {
        g_once_init_leave(
            &definition,
            g_regex_new("(?:^|;)\\s*(?|function\\s+(\\w+)|(\\w+)\\s*\\(\\s*\\))", 0, 0, NULL));
    }
    if (line[strspn(line, " \t")] == '#') {
        return true;
    }
    for (g_regex_match(definition, line, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *name = g_match_info_fetch(match, 1);
        const char *meant = text_nearest(name, functions);

        /* A test that does not ask for a second crash may have any function of such a name. */
        meant = g_strcmp0(meant, "resume") != 0 ||
                        g_regex_match_simple("#\\h*crashes\\h*:\\h*\\d+\\h*$", test->script,
                                             G_REGEX_MULTILINE, 0)
                    ? meant
                    : NULL;
        for (unsigned i = 0; functions[i]; i++) {
            *defined |= (unsigned)g_str_equal(name, functions[i]) << i;
        }
        if (meant && !g_str_equal(name, meant) &&
            strstr(test->script, name) == g_strrstr(test->script, name)) {
            return fail_input(error, "nothing calls the function '%s'; did you mean '%s'?", name,
                              meant);
        }
    }
    return true;
}

/* The functions come first, since they tell what is a header. */
static bool parse_lines(TestCase *test, unsigned *defined, GError **error)
{
    g_auto(GStrv) lines = g_strsplit(test->script, "\n", -1);

    for (int headers = 0; headers < 2; headers++) {
        for (unsigned i = 0; lines[i]; i++) {
            if (!(headers ? testcase_read_header(test, lines[i], *defined & OUTCOME, error)
                          : find_functions(test, lines[i], defined, error))) {
                g_prefix_error(error, "%s:%u: ", test->path, i + 1);
                return false;
            }
        }
    }
    if (*defined & OUTCOME && !*test->outcomes &&
        strstr(test->script, "outcome") == g_strrstr(test->script, "outcome")) {
        return fail_input(error,
                          "%s:1: nothing calls the function 'outcome'; list what it may print, as "
                          "in: # outcomes: old, new",
                          test->path);
    }
    return true;
}

static bool take_jlang(TestCase *test, GError **error)
{
    if ((test->workload = jlang_parse(test->path, test->script, error))) {
        test->needs |= workload_needs(test->workload);
        test->has_setup = test->workload->setup_count;
        test->holds = workload_holds(test->workload);
    }
    return test->workload != NULL;
}

char *testcase_program_name(const char *source)
{
    char *name = g_path_get_basename(source);

    if (g_str_has_suffix(name, ".c") && strlen(name) > strlen(".c")) {
        name[strlen(name) - strlen(".c")] = '\0';
    }
    return name;
}

char *testcase_compiled_path(const char *source)
{
    g_autofree char *name = testcase_program_name(source);

    return g_strdup_printf("/compiled/%.8s/%s",
                           hash_text(XXH3_128bits(source, strlen(source))).text, name);
}

TestCase *testcase_parse(const char *name, const char *path, const char *script, GError **error)
{
    g_autoptr(TestCase) test = g_new(TestCase, 1);

    g_autofree char *file_name = g_path_get_basename(path);
    unsigned defined = 0;

    *test = (TestCase){
        .name = g_strdup(name),
        .path = g_strdup(path),
        .script = g_strdup(script),
        .types = g_new0(char *, 1),
        .outcomes = g_new0(char *, 1),
        .programs = g_new0(char *, 1),
        .brought = g_new0(char *, 1),
        .sources = g_new0(char *, 1),
        .mkfs_options = g_strdup(""),
        .mount_options = g_strdup(""),
        .recovery_options = g_strdup(""),
    };
    if (!parse_lines(test, &defined, error)) {
        return NULL;
    }
    if (!(defined & WORKLOAD) && (jlang_is_text(script) || jlang_is_file_name(file_name))) {
        if (!take_jlang(test, error)) {
            return NULL;
        }
        test->skeleton = g_strdup(test->workload->skeleton->str);
        return g_steal_pointer(&test);
    }
    if (!(defined & WORKLOAD)) {
        fail_input(
            error,
            "%s:1: defines no workload; add a function such as: workload() { mkdir d; sync; }",
            path);
        return NULL;
    }
    if (test->xfstest && !(test->checkout && test->host_root)) {
        fail_input(error, "%s:1: names no checkout; run an xfstest with 'powercut xfstests'", path);
        return NULL;
    }
    testcase_complete_programs(test);
    test->skeleton = g_strconcat("test ", name, NULL);
    test->holds =
        g_regex_match_simple("^[^#\\n]*\\bhold\\h+(before|after)\\h", script, G_REGEX_MULTILINE, 0);
    test->has_setup = defined & SETUP;
    test->has_check = defined & CHECK;
    test->has_writecheck = defined & WRITECHECK;
    test->has_resume = defined & RESUME;
    return g_steal_pointer(&test);
}

void testcase_free(TestCase *test)
{
    g_free(test->name);
    g_free(test->path);
    g_free(test->script);
    g_clear_pointer(&test->workload, workload_free);
    g_strfreev(test->types);
    g_strfreev(test->outcomes);
    g_free(test->guarantee);
    g_strfreev(test->programs);
    g_strfreev(test->brought);
    g_free(test->command);
    g_free(test->checkout);
    g_free(test->xfstest);
    g_free(test->skeleton);
    g_free(test->own_options);
    g_strfreev(test->sources);
    g_free(test->mkfs_options);
    g_free(test->mount_options);
    g_free(test->recovery_options);
    g_free(test);
}

char *testcase_guarded_script(const TestCase *test)
{
    const struct {
        const char *name;
        bool is_read;
    } optional[] = {{"setup", test->has_setup},
                    {"check", test->has_check},
                    {"writecheck", test->has_writecheck}};
    GString *text = g_string_append(g_string_new(test->script), "\n\n");

    for (size_t i = 0; i < G_N_ELEMENTS(optional); i++) {
        g_string_append_printf(text,
                               "if %sPATH=/ command -v %s >/dev/null; then echo \"the function "
                               "'%s' %s\" >&2; exit 1; fi\n",
                               optional[i].is_read ? "! " : "", optional[i].name, optional[i].name,
                               optional[i].is_read
                                   ? "is not defined, though a line looks like its definition; "
                                     "define it, or rename that one"
                                   : "would never be called; begin a line with its definition");
    }
    return g_string_free(text, FALSE);
}
