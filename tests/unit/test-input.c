/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Test cases and profiles, as people save them and get them wrong. */
#include "common/text.h"
#include "formats/profile-file.h"
#include "formats/profile-value.h"
#include "formats/testcase-file.h"
#include "model/testcase.h"
#include "tests/unit/unit.h"

#define WORKLOAD "workload() { sync; }\n"
#define MINIMAL "type = x\nmkfs = mkfs.x {device}\n"

static void expect_text(const char *bytes, size_t size, const char *expected)
{
    g_autofree char *path = scratch_file("text", bytes, size);
    g_autofree char *text = text_read_file(path, NULL);

    g_assert_cmpstr(text, ==, expected);
}

static void test_encodings(void)
{
    g_autofree char *latin = scratch_file("latin", "ok\ncaf\xe9\n", 8);
    g_autofree char *wide = scratch_file("wide", "\xff\xfe#\0\n\0", 6);
    GError *error = NULL;

    expect_text("a\r\nb\rc", 6, "a\nb\nc");
    expect_text("\xef\xbb\xbf#\n", 5, "#\n");
    g_assert_null(text_read_file(wide, &error));
    expect_error(&error, EXIT_INPUT, "wide:1: byte 0xff is not UTF-8 text; save the file as UTF-8");
    g_assert_null(text_read_file(latin, &error));
    expect_error(&error, EXIT_INPUT, "latin:2: byte 0xe9 is not UTF-8");
}

static void test_escapes(void)
{
    g_autofree char *text = text_from_bytes("a\xff\0\\x\\n\xc3\xa9\n", 10);
    g_autofree char *shown = text_printable("\033[2J\n\xc2\x9b\xc3\xa9", false);

    g_assert_cmpstr(text, ==, "a\\xff\\x00\\x5cx\\n\xc3\xa9\n");
    g_assert_cmpstr(shown, ==, "\\x1b[2J\\n\\u009b\xc3\xa9");
}

static void test_headers(void)
{
    g_autoptr(TestCase) test =
        testcase_parse("t", "t.sh",
                       "# Notes: prose.\n# Expected: an empty file\n# Times: two\n#Expect: atomic, "
                       " DURABLE \n# needs: symlinks   (a remark)\n"
                       "# programs: git sqlite3\n# check() is not defined here\n"
                       "function setup { :; }; workload () {\n xfs_io f\n}\n",
                       NULL);

    g_assert_cmphex(test->expects, ==,
                    PROPERTY_BIT(PROPERTY_ATOMIC) | PROPERTY_BIT(PROPERTY_DURABLE));
    g_assert_cmphex(test->needs, ==, 2);
    g_assert_cmpstrv(test->programs, ((const char *[]){"git", "sqlite3", "xfs_io", NULL}));
    g_assert_true(test->has_setup && !test->has_check && !test->has_writecheck);
}

static void test_bad_test_cases(void)
{
    static const char *const cases[][2] = {
        {"\n# expect: atomc\n" WORKLOAD,
         "t.sh:2: unknown property 'atomc'; did you mean 'atomic'?"},
        {"# expects: atomic\n" WORKLOAD,
         "t.sh:1: unknown header 'expects'; did you mean 'expect'?"},
        {"# need: symlinks\n" WORKLOAD, "t.sh:1: unknown header 'need'; did you mean 'needs'?"},
        {"# needs: magic\n" WORKLOAD, "t.sh:1: unknown feature 'magic'; choose from hardlinks"},
        {WORKLOAD "chek() { :; }\n",
         "t.sh:2: nothing calls the function 'chek'; did you mean 'check'?"},
        {"setup() { :; }\n", "t.sh:1: defines no workload"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GError *error = NULL;

        g_assert_null(testcase_parse("t", "t.sh", cases[i][0], &error));
        expect_error(&error, EXIT_INPUT, cases[i][1]);
    }
}

static Profile *load(const char *text, GError **error)
{
    g_autofree char *path = scratch_file("own.profile", text, strlen(text));

    return profile_load(path, error);
}

static void test_profiles(void)
{
    g_autofree char *parent =
        scratch_file("my parent", MINIMAL "size = 1G\nmount_options = a\n", strlen(MINIMAL) + 28);
    g_autoptr(Profile) profile =
        load("Mount-Options = b  \nextends = my parent\nmodules = fuse, ./my%20fs.ko", NULL);
    g_autoptr(Profile) more = profile_with_options(profile, "-L 'a b'", "c", NULL, NULL);
    g_autofree char *module = scratch_path("my fs.ko");

    g_assert_nonnull(parent);
    g_assert_cmpstr(more->name, ==, "own");
    g_assert_cmpuint(more->size, ==, 1 << 30);
    g_assert_cmpstr(more->mount_options, ==, "b,c");
    g_assert_cmpstrv(more->modules, ((const char *[]){"fuse", module, NULL}));
}

static void test_quotes_and_comments(void)
{
    static const char *const cases[][3] = {
        {"size", "\"1G\"  # it's \"large\"", "1G"},
        {"sync", "# nothing", ""},
        {"sync", "''", ""},
        {"features", "'xattrs', \"owners\" #two", "xattrs, owners"},
        {"mount_options", "\"a,b=c\" # d", "a,b=c"},
        {"mount_options", "a,context=\"b, 'c' #d\",e#f", NULL},
        {"salvage", "/lost+found/#*, /it's # isn't", "/lost+found/#*, /it's"},
        {"files", "\"./a%20b\", './c, ./d'", "./a%20b, ./c, ./d"},
        {"mkfs", "\"mkfs.x -L \\\"a b\\\" {device}\" # c", "mkfs.x -L \"a b\" {device}"},
        {"mkfs", "'/sbin/mkfs.x {device}'", "/sbin/mkfs.x {device}"},
        {"mkfs", "\"/my tools/mkfs\" \"{device}\"", NULL},
        {"fsck", "sh -c 'a # b' \\# c#d", NULL},
        {"fsck", "sh -c \"a \\\" # b\" # isn't", "sh -c \"a \\\" # b\""},
        {"mkfs_options", "\"-b 4096 -L '#1'\" # c", "-b 4096 -L '#1'"},
        {"mkfs_options", "-L 'my label'", NULL},
        {"fsck_complaint", "inode #\\d+", NULL},
        {"fsck_complaint", "^#|a  #1", NULL},
        {"fsck_complaint", "\"[^\"]*\" is 'bad'", NULL},
        {"fsck_complaint", "\"inode # \\d+\" # any [thing]", "inode # \\d+"},
    };
    GError *error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *value = profile_value(cases[i][1], profile_syntax(cases[i][0]), NULL);

        g_assert_cmpstr(value, ==, cases[i][2] ? cases[i][2] : cases[i][1]);
    }
    g_assert_null(profile_value("bad inode  # why", SYNTAX_PATTERN, &error));
    expect_error(&error, EXIT_INPUT, "put the pattern in quotes");
}

/* Each setting of each shipped profile, as it is, in quotes, and with a comment. */
static void test_shipped_values(void)
{
    static const char *const forms[] = {"%s", "%s  # it's so", "\"%s\"", "\"%s\" #so"};
    g_auto(GStrv) names = profile_list();

    for (unsigned i = 0; names[i / G_N_ELEMENTS(forms)]; i++) {
        g_autoptr(Profile) profile = profile_load(names[i / G_N_ELEMENTS(forms)], NULL);
        const char *form = forms[i % G_N_ELEMENTS(forms)];

        EACH(setting, profile->settings) {
            g_autofree char *written = g_strdup_printf(form, setting->value);
            g_autofree char *read = profile_value(written, profile_syntax(setting->key), NULL);

            bool needs_quotes =
                *form != '"' && form[2] && profile_syntax(setting->key) == SYNTAX_PATTERN;

            if (!needs_quotes && (*form != '"' || !strchr(setting->value, '"'))) {
                g_assert_cmpstr(read, ==, setting->value);
            }
        }
    }
}

static void test_bad_profiles(void)
{
    static const char *const cases[][2] = {
        {MINIMAL "promisses = durable\n",
         "own.profile:3: unknown key 'promisses'; did you mean 'promises'?"},
        {MINIMAL "fsync_file = date\n", "own.profile:3: unknown word 'date'; did you mean 'data'?"},
        {MINIMAL "size = big\n", "own.profile:3: 'big' is no size"},
        {MINIMAL "fsck_ok = fine\n", "own.profile:3: 'fine' is no exit status"},
        {MINIMAL "fsck = sh -c 'open\n", "own.profile:3: "},
        {MINIMAL "type = y\n", "own.profile:3: 'type' is set twice"},
        {MINIMAL "sector_size = 1024\n", "sector_size must be 512 or 4096"},
        {"just words\n", "own.profile:1: expected 'key = value'"},
        {"type = x\n", "needs both 'type' and 'mkfs'"},
        {"extends = own.profile\n", "in a circle"},
        {"extends = absent\n", "own.profile:1: unknown profile 'absent'"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GError *error = NULL;

        g_assert_null(load(cases[i][0], &error));
        expect_error(&error, EXIT_INPUT, cases[i][1]);
    }
}

static void test_shipped_profiles(void)
{
    g_auto(GStrv) names = profile_list();

    g_assert_cmpuint(g_strv_length(names), >=, 15);
    for (char **name = names; *name; name++) {
        GError *error = NULL;
        g_autoptr(Profile) profile = profile_load(*name, &error);

        g_assert_no_error(error);
        g_assert_cmpstr(profile->name, ==, *name);
    }
}

void add_input_tests(void)
{
    g_test_add_func("/input/encodings", test_encodings);
    g_test_add_func("/input/escapes", test_escapes);
    g_test_add_func("/input/headers", test_headers);
    g_test_add_func("/input/bad-test-cases", test_bad_test_cases);
    g_test_add_func("/input/profiles", test_profiles);
    g_test_add_func("/input/quotes-and-comments", test_quotes_and_comments);
    g_test_add_func("/input/shipped-values", test_shipped_values);
    g_test_add_func("/input/bad-profiles", test_bad_profiles);
    g_test_add_func("/input/shipped-profiles", test_shipped_profiles);
}
