/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/testcase-file.h"

#include "common/hash.h"
#include "common/text.h"
#include "formats/jlang.h"
#include "model/profile.h"

enum {
    KEY_EXPECT,
    KEY_NEEDS,
    KEY_PROGRAMS,
    KEY_TYPES,
    KEY_MKFS,
    KEY_MOUNT,
    KEY_RECOVERY,
    KEY_CPUS,
    KEY_TORN,
    KEY_OUTCOMES,
    KEY_GUARANTEE,
    KEY_DRIVE,
    KEY_ROOT,
    KEY_MEMORY,
    KEY_BUDGET,
    KEY_CRASHES,
    KEY_FAIL,
    KEY_CRASH_POINTS,
    KEY_TIMERS
};
enum { SETUP = 1, WORKLOAD = 2, CHECK = 4, WRITECHECK = 8, OUTCOME = 16, RESUME = 32 };

static const char *const keys[] = {
    "expect",       "needs",         "programs",         "types",
    "mkfs-options", "mount-options", "recovery-options", "cpus",
    "torn",         "outcomes",      "guarantee",        "drive",
    "root",         "memory",        "budget",           "crashes",
    "fail",         "crash-points",  "timers",           NULL,
};

static const char *const drives[] = {"reorder", NULL};

static const char *const roots[] = {"host", NULL};
static const char *const crash_points[] = {"all", NULL};
static const char *const failures[] = {"none", "writes", "flushes", "all", NULL};
static const char *const timers[] = {"off", "commit", "on", "all", NULL};
static const char no_tearing[] = "none";

static void append(char **text, const char *separator, const char *more)
{
    g_autofree char *old = *text;

    *text = g_strconcat(old, *old ? separator : "", more, NULL);
}

static void append_words(GStrv *list, const char *more)
{
    g_autofree char *text = g_strjoinv(" ", *list);

    append(&text, " ", more);
    g_strfreev(*list);
    *list = text_split_list(text);
}

static bool parse_number(const char *text, unsigned unit, unsigned high, unsigned *number,
                         GError **error)
{
    uint64_t value;

    if (!text_parse_size(text, &value) || !value || value > high || value % unit) {
        return fail_input(error, "'%s' will not do; give a number from %u to %u, in steps of %u",
                          text, unit, high, unit);
    }
    *number = (unsigned)value;
    return true;
}

/* An outcome may have several words, so only commas part them. */
static void append_outcomes(TestCase *test, const char *list)
{
    g_auto(GStrv) items = g_strsplit(list, ",", -1);
    g_autoptr(GStrvBuilder) all = g_strv_builder_new();

    g_strv_builder_addv(all, (const char **)test->outcomes);
    for (char **item = items; *item; item++) {
        g_auto(GStrv) words = text_split_list(*item);
        g_autofree char *outcome = g_strjoinv(" ", words);

        g_strv_builder_add_many(all, *outcome ? outcome : NULL, NULL);
    }
    g_strfreev(test->outcomes);
    test->outcomes = g_strv_builder_end(all);
}

static bool parse_fail(const char *text, Fail *fail, GError **error)
{
    int index = text_choose(text, "kind of command", failures, error);

    *fail = (Fail)MAX(index, 0);
    return index >= 0;
}

static bool parse_timers(const char *text, TestCase *test, GError **error)
{
    int index = text_choose(text, "value", timers, error);

    test->timers = (Timers)MAX(index, 0);
    return (test->has_timers = index >= 0);
}

static bool apply_header(TestCase *test, const char *key, const char *value, GError **error)
{
    switch (text_choose(key, "header", keys, error)) {
    case KEY_EXPECT:
        return property_parse_list(value, &test->expects, error);
    case KEY_NEEDS:
        return text_parse_flags(value, "feature", profile_features, &test->needs, error);
    case KEY_PROGRAMS:
        append_words(&test->programs, value);
        return true;
    case KEY_TYPES:
        append_words(&test->types, value);
        return true;
    case KEY_MKFS:
        append(&test->mkfs_options, " ", value);
        return true;
    case KEY_MOUNT:
        append(&test->mount_options, ",", value);
        return true;
    case KEY_RECOVERY:
        append(&test->recovery_options, ",", value);
        return true;
    case KEY_CPUS:
        return parse_number(value, 1, MAX_CPUS, &test->cpus, error);
    case KEY_TORN:
        test->torn = 0;
        test->whole = g_ascii_strcasecmp(value, no_tearing) == 0;
        return test->whole || parse_number(value, 512, 1U << 30, &test->torn, error);
    case KEY_DRIVE:
        return (test->reorder = text_choose(value, "drive", drives, error) == 0);
    case KEY_ROOT:
        return (test->host_root = text_choose(value, "root", roots, error) == 0);
    case KEY_CRASH_POINTS:
        return (test->cuts_anywhere = text_choose(value, "crash points", crash_points, error) == 0);
    case KEY_MEMORY:
        return (text_parse_size(value, &test->memory) && test->memory >= MIN_MEMORY &&
                test->memory <= MAX_MEMORY) ||
               fail_input(error, "'%s' will not do; give a size from 256M to 64G", value);
    case KEY_BUDGET:
        return parse_number(value, 1, 1000000000, &test->budget, error);
    case KEY_CRASHES:
        return parse_number(value, 1, MAX_CRASHES, &test->crashes, error);
    case KEY_FAIL:
        return parse_fail(value, &test->fail, error);
    case KEY_TIMERS:
        return parse_timers(value, test, error);
    case KEY_OUTCOMES:
        append_outcomes(test, value);
        return true;
    case KEY_GUARANTEE:
        g_free(test->guarantee);
        test->guarantee = g_strdup(value);
        return true;
    default:
        return false;
    }
}

/* "# Expected: an empty file" is prose, but "# expected: atomic" is a misspelt header. */
static bool is_meant_as_header(const char *key, const char *value, unsigned defined)
{
    const char *nearest = text_nearest(key, keys);
    g_auto(GStrv) words = text_split_list(value);
    PropertySet set = 0;

    if (nearest == keys[KEY_FAIL] || nearest == keys[KEY_TIMERS]) {
        return g_ascii_strncasecmp(key, nearest, strlen(nearest)) == 0 &&
               g_strv_length(words) == 1 &&
               text_nearest(value, nearest == keys[KEY_FAIL] ? failures : timers);
    }
    if (nearest == keys[KEY_DRIVE] || nearest == keys[KEY_ROOT] ||
        nearest == keys[KEY_CRASH_POINTS]) {
        return text_nearest(value, nearest == keys[KEY_DRIVE]  ? drives
                                   : nearest == keys[KEY_ROOT] ? roots
                                                               : crash_points);
    }
    if (nearest == keys[KEY_CPUS] || nearest == keys[KEY_TORN] || nearest == keys[KEY_MEMORY] ||
        nearest == keys[KEY_BUDGET] || nearest == keys[KEY_CRASHES]) {
        return g_strv_length(words) == 1 &&
               (g_ascii_isdigit(*value) ||
                (nearest == keys[KEY_TORN] && g_ascii_strcasecmp(value, no_tearing) == 0));
    }
    if (nearest == keys[KEY_OUTCOMES] || nearest == keys[KEY_GUARANTEE]) {
        return nearest == keys[KEY_OUTCOMES] ? defined & OUTCOME
                                             : g_ascii_strcasecmp(key, nearest) == 0;
    }
    if (!nearest || g_ascii_strcasecmp(key, nearest) == 0) {
        return nearest != NULL;
    }
    if (nearest == keys[KEY_EXPECT]) {
        return property_parse_list(value, &set, NULL) || g_strv_length(words) == 1;
    }
    if (nearest == keys[KEY_NEEDS]) {
        return *words && text_nearest(*words, profile_features);
    }
    return nearest != keys[KEY_TYPES] || g_ascii_strcasecmp(key, "type") == 0;
}

/* "# expect atomic" would be a comment, and the test would pass. */
static bool check_colon(const char *line, GError **error)
{
    const char *start = line + strspn(line, " \t");
    g_autofree char *text =
        *start == '#' ? g_strdelimit(g_strdup(start + strspn(start, "#")), "=", ' ') : NULL;
    g_auto(GStrv) words = text_split_list(text ? text : "");
    bool expects = *words && words[1] && text_nearest(*words, keys) == keys[KEY_EXPECT];
    g_autofree char *rest = expects ? g_strjoinv(", ", words + 1) : NULL;
    PropertySet set = 0;

    return !rest || !property_parse_list(rest, &set, NULL) ||
           fail_input(error, "a header needs a colon; did you mean '# expect: %s'?", rest);
}

static const char *const own_keys[] = {[OWN_BRING] = "powercut-bring",
                                       [OWN_COMMAND] = "powercut-command",
                                       [OWN_CHECKOUT] = "powercut-checkout",
                                       [OWN_XFSTEST] = "powercut-xfstest",
                                       [OWN_COMPILE] = "powercut-compile",
                                       [OWN_OPTIONS] = "powercut-options",
                                       NULL};

/* Takes @item. */
static void add_item(GStrv *list, char *item)
{
    unsigned count = g_strv_length(*list);

    *list = g_renew(char *, *list, count + 2);
    (*list)[count] = item;
    (*list)[count + 1] = NULL;
}

static bool apply_own_header(TestCase *test, const char *key, const char *escaped)
{
    char **texts[] = {[OWN_COMMAND] = &test->command,
                      [OWN_CHECKOUT] = &test->checkout,
                      [OWN_XFSTEST] = &test->xfstest,
                      [OWN_OPTIONS] = &test->own_options};
    int own = text_choose(key, "header", own_keys, NULL);
    char *value = own < 0 ? NULL : g_uri_unescape_string(escaped, NULL);

    if (value && (own == OWN_BRING || own == OWN_COMPILE)) {
        add_item(own == OWN_BRING ? &test->brought : &test->sources, value);
    } else if (value) {
        g_free(*texts[own]);
        *texts[own] = value;
    }
    return value;
}

void testcase_write_own_header(GString *text, OwnHeader header, const char *value)
{
    g_string_append_printf(text, "# %s: ", own_keys[header]);
    g_string_append_uri_escaped(text, value, "/=", FALSE);
    g_string_append_c(text, '\n');
}

static bool parse_line(TestCase *test, const char *line, unsigned defined, GError **error)
{
    static GRegex *header;
    g_autoptr(GMatchInfo) match = NULL;

    if (g_once_init_enter(&header)) {
        g_once_init_leave(
            &header,
            g_regex_new("^\\s*#+\\s*([\\w-]+)\\s*:\\s*(.*?)(\\s+\\(.*\\))?\\s*$", 0, 0, NULL));
    }
    if (!g_regex_match(header, line, 0, &match)) {
        return check_colon(line, error);
    }
    g_autofree char *key = g_match_info_fetch(match, 1);
    g_autofree char *value = g_match_info_fetch(match, 2);
    return apply_own_header(test, key, value) || !is_meant_as_header(key, value, defined) ||
           apply_header(test, key, value, error);
}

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
            if (!(headers ? parse_line(test, lines[i], *defined, error)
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
    }
    return test->workload != NULL;
}

/* A C file is looked for beside the test, and else from the working directory. */
static void list_sources(TestCase *test)
{
    g_autofree char *relative = g_path_get_dirname(test->path),
                    *folder = g_canonicalize_filename(relative, NULL);

    for (char **program = test->programs; *program; program++) {
        if (g_str_has_suffix(*program, ".c")) {
            g_autofree char *given = *program, *beside = g_canonicalize_filename(given, folder);

            *program =
                g_file_test(beside, G_FILE_TEST_EXISTS) || !g_file_test(given, G_FILE_TEST_EXISTS)
                    ? g_steal_pointer(&beside)
                    : g_canonicalize_filename(given, NULL);
            add_item(&test->sources, g_strdup(*program));
        }
    }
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
        return take_jlang(test, error) ? g_steal_pointer(&test) : NULL;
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
    if (strstr(script, "xfs_io") &&
        !test->host_root) { /* every test has it, but a guest without it boots sooner */
        append_words(&test->programs, "xfs_io");
    }
    list_sources(test);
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

void testcase_write_headers(GString *text, const TestCase *test)
{
    const char *const options[] = {test->mkfs_options, test->mount_options, test->recovery_options};

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (test->expects & PROPERTY_BIT(i)) {
            g_string_append_printf(text, "# %s: %s\n", keys[KEY_EXPECT], property_names[i]);
        }
    }
    if (test->reorder) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_DRIVE], drives[0]);
    }
    if (test->cuts_anywhere) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_CRASH_POINTS], crash_points[0]);
    }
    if (test->crashes) {
        g_string_append_printf(text, "# %s: %u\n", keys[KEY_CRASHES], test->crashes);
    }
    if (test->has_timers) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_TIMERS], timers[test->timers]);
    }
    if (test->fail) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_FAIL], failures[test->fail]);
    }
    if (test->torn) {
        g_string_append_printf(text, "# %s: %u\n", keys[KEY_TORN], test->torn);
    } else if (test->whole) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_TORN], no_tearing);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        if (*options[i]) {
            g_string_append_printf(text, "# %s: %s\n", keys[KEY_MKFS + i], options[i]);
        }
    }
}
