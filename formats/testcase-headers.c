/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/testcase-headers.h"

#include "common/text.h"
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
        return text_parse_set(value, "feature", feature_names, &test->needs, error);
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
static bool is_meant_as_header(const char *key, const char *value, bool has_outcome)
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
        return nearest == keys[KEY_OUTCOMES] ? has_outcome : g_ascii_strcasecmp(key, nearest) == 0;
    }
    if (!nearest || g_ascii_strcasecmp(key, nearest) == 0) {
        return nearest != NULL;
    }
    if (nearest == keys[KEY_EXPECT]) {
        return property_parse_list(value, &set, NULL) || g_strv_length(words) == 1;
    }
    if (nearest == keys[KEY_NEEDS]) {
        return *words && text_nearest(*words, feature_names);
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

bool testcase_read_header(TestCase *test, const char *line, bool has_outcome, GError **error)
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
    return apply_own_header(test, key, value) || !is_meant_as_header(key, value, has_outcome) ||
           apply_header(test, key, value, error);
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

void testcase_complete_programs(TestCase *test)
{
    /* Every test has it, but a guest without it boots sooner. */
    if (strstr(test->script, "xfs_io") && !test->host_root) {
        append_words(&test->programs, "xfs_io");
    }
    list_sources(test);
}

void testcase_write_headers(GString *text, const TestCase *test)
{
    const char *const options[] = {test->mkfs_options, test->mount_options, test->recovery_options};

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (test->expects & PROPERTY_BIT(i)) {
            g_string_append_printf(text, "# %s: %s\n", keys[KEY_EXPECT], property_names[i]);
        }
    }
    for (int i = -1; (i = g_bit_nth_lsf(test->needs & AMBIENT_FEATURES, i)) >= 0;) {
        g_string_append_printf(text, "# %s: %s\n", keys[KEY_NEEDS], feature_names[i]);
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
