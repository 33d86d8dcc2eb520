/* SPDX-License-Identifier: GPL-2.0-or-later */
/* J-lang, the simulation and the generator. */
#include "formats/jlang.h"
#include "formats/model-shapes.h"
#include "model/profile.h"
#include "tests/unit/unit.h"
#include "workloads/edits.h"
#include "workloads/generator.h"
#include "workloads/simulation.h"

#define DEFINE "# define\nA/foo\nB/foo\nfoo\nbar\n# run\n"
#define CREATE(path) "open " path " O_RDWR|O_CREAT 0777\n"

static Generator *generator_of(const char *options, Features features)
{
    g_autofree char *text = g_strdelimit(g_strdup(options), "'", '"');
    g_autoptr(json_t) parsed = json_loads(text, 0, NULL);
    g_autoptr(Arena) arena = arena_new();
    Options read;

    g_assert_true(shape_decode(&options_shape, parsed, &read, arena, false, NULL));
    return generator_new(&read, features, NULL);
}

static char *operations_of(const Workload *workload)
{
    GString *text = g_string_new(NULL);

    jlang_write_operations(text, workload, "\n");
    return g_string_free(g_string_append_c(text, '\n'), FALSE);
}

static GHashTable *all_of(const char *options)
{
    g_autoptr(Generator) generator = generator_of(options, ALL_FEATURES);
    GHashTable *all = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    bool exact;

    for (const Workload *workload; (workload = generator_next(generator));) {
        g_assert_true(
            g_hash_table_insert(all, g_strdup(jlang_id(workload).text), operations_of(workload)));
    }
    g_assert_cmpfloat(generator_count(generator, &exact), ==, g_hash_table_size(all));
    g_assert_true(exact);
    return all;
}

static gboolean equals(gpointer id G_GNUC_UNUSED, gpointer text, gpointer wanted)
{
    return g_str_equal(text, wanted);
}

static void test_jlang_errors(void)
{
    static const char *const cases[][2] = {
        {DEFINE "write foo 0\n",
         "t:7: the number of arguments is wrong; write: write PATH NUMBER NUMBER"},
        {DEFINE "write foo -1 5\n", "t:7: '-1' will not do"},
        {DEFINE "write foo 0 99999999999\n", "from 1 to 67108864"},
        {DEFINE "unlink Cfoo\n", "t:7: 'Cfoo' is not under '# define'"},
        {DEFINE "open foo O_RDWR|O_CRAET 0777\n", "did you mean 'O_CREAT'?"},
        {DEFINE "mkdir A 0999\n", "is no mode"},
        {DEFINE "sync\n" DEFINE, "t:8: '# define' is out of place"},
        {DEFINE, "has no operation to run"},
        {"# define\n# setpu\n", "t:2: unknown section 'setpu'; did you mean 'setup'?"},
        {"sync\n# run\n", "t:1: this is in no section"},
        {"# define\nA/foo\nAfoo\n", "t:3: both A/foo and Afoo are spelt Afoo"},
        {"# define\n$(id)\n", "t:2: '$(id)' will not do as a path"},
    };
    GError *error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_null(jlang_parse("t", cases[i][0], &error));
        expect_error(&error, EXIT_INPUT, cases[i][1]);
    }
}

static void test_round_trip(void)
{
    g_autoptr(Generator) generator = generator_of(
        "{'length':'1,6','sample':300,'preset':'nested','operations':''}", ALL_FEATURES);
    unsigned count = 0;

    for (const Workload *workload; (workload = generator_next(generator)); count++) {
        g_autoptr(GString) text = g_string_new(NULL);

        jlang_write(text, workload);
        g_autoptr(Workload) parsed = jlang_parse("t", text->str, NULL);
        g_assert_cmpstr(jlang_id(parsed).text, ==, jlang_id(workload).text);
    }
    g_assert_cmpuint(count, ==, 600);
}

/* Stored campaigns are keyed by ids, so this must hold in every release. */
static void test_ids_are_stable(void)
{
    g_autoptr(GHashTable) all = all_of("{}");
    g_autoptr(GHashTable) other = all_of("{'operations':'mkdir','files':'A/x','seed':9}");

    g_assert_cmpstr(g_hash_table_lookup(all, "72f66eeb2d13ce90"), ==, "mkdir A 0777\nsync\n");
    g_assert_true(g_hash_table_contains(other, "72f66eeb2d13ce90"));
}

static void test_symmetry(void)
{
    g_autoptr(GHashTable) all = all_of("{'operations':'link','files':'foo,bar'}");

    /* link foo bar, then sync or an fsync of the root, foo or bar; and no link bar foo. */
    g_assert_cmpuint(g_hash_table_size(all), ==, 4);
    g_assert_nonnull(
        g_hash_table_find(all, equals, CREATE("foo") "link foo bar\nsync\nclose foo\n"));
}

static void test_the_papers_example(void)
{
    g_autoptr(GHashTable) all = all_of("{'operations':'link,rename','length':'2'}");

    /* Its figure 4, with the first of two twin names wherever it has the second. */
    g_assert_nonnull(g_hash_table_find(
        all, equals,
        "mkdir A 0777\n" CREATE("Afoo") "mkdir B 0777\nclose Afoo\nrename Afoo Bfoo\nsync\nlink "
                                        "Bfoo Abar\n" CREATE("Abar") "fsync Abar\nclose Abar\n"));
}

static void test_features(void)
{
    g_autoptr(Generator) generator = generator_of("{}", FEATURE_FALLOCATE);
    Features needs = 0;

    for (const Workload *workload; (workload = generator_next(generator));) {
        needs |= workload_needs(workload);
    }
    g_assert_cmpuint(needs, ==, FEATURE_FALLOCATE);
}

/* However long they are, and however little remains. */
static void test_drawing_what_can_run(void)
{
    g_autoptr(Generator) plain = generator_of("{'length':'3,32','sample':200}", 0);
    g_autoptr(Generator) none = generator_of("{'length':'1,9','sample':5,'operations':'link'}", 0);
    g_autoptr(Generator) some =
        generator_of("{'operations':'falloc,link,mkdir'}", FEATURE_FALLOCATE);
    g_autoptr(Generator) all = generator_of("{}", ~(Features)FEATURE_REFLINKS);
    unsigned count = 0;
    bool exact;

    for (const Workload *workload; (workload = generator_next(plain)); count++) {
        g_assert_cmpuint(workload_needs(workload), ==, 0);
    }
    g_assert_cmpuint(count, ==, 400);
    g_assert_cmpfloat(generator_count(plain, &exact), ==, 400);
    g_assert_null(generator_next(none));
    g_assert_cmpfloat(generator_count(none, &exact), ==, 0);
    g_assert_cmpuint(generator_omission(some).features, ==,
                     FEATURE_HARDLINKS | FEATURE_PUNCH_HOLE | FEATURE_ZERO_RANGE);
    g_assert_cmpuint(generator_omission(some).cores, ==, BIT(CORE_LINK) | BIT(CORE_FALLOC));
    g_assert_cmpuint(generator_omission(some).partly, ==, BIT(CORE_FALLOC));
    g_assert_cmpuint(generator_omission(all).features, ==, 0);
}

static void test_shrinking(void)
{
    g_autoptr(Workload) workload = jlang_parse(
        "t", DEFINE "mkdir B 0777\n" CREATE("Bfoo") "sync\nrename Bfoo bar\nfsync bar\n", NULL);
    g_autoptr(Workload) without = edit_without(workload, 0, 1);
    g_autoptr(Workload) renamed = edit_renamed(workload, 3, 1);
    g_autofree char *steps = workload_steps(workload);
    g_autofree char *text = operations_of(renamed);

    g_assert_cmpstr(steps, ==, "mkdir creat sync rename fsync");
    g_assert_cmpstr(without->skeleton->str, ==, "sync");
    g_assert_null(edit_without(without, 0, 1));
    g_assert_cmpstr(text, ==, "mkdir A 0777\n" CREATE("Afoo") "sync\nrename Afoo bar\nfsync bar\n");
    g_assert_null(edit_renamed(workload, 6, 4));
}

void add_workload_tests(void)
{
    g_test_add_func("/workloads/jlang-errors", test_jlang_errors);
    g_test_add_func("/workloads/round-trip", test_round_trip);
    g_test_add_func("/workloads/ids", test_ids_are_stable);
    g_test_add_func("/workloads/symmetry", test_symmetry);
    g_test_add_func("/workloads/example", test_the_papers_example);
    g_test_add_func("/workloads/features", test_features);
    g_test_add_func("/workloads/drawing", test_drawing_what_can_run);
    g_test_add_func("/workloads/shrinking", test_shrinking);
}
