/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of a guided search that need no guest. */
#include "campaign/agenda.h"
#include "campaign/focus.h"
#include "formats/jlang.h"
#include "kernels/functions.h"
#include "model/profile.h"
#include "tests/unit/unit.h"
#include "vm/symbols.h"
#include "workloads/edits.h"
#include "workloads/improviser.h"

#define DEFINE "# define\nA/foo\nB/foo\nfoo\nbar\n# run\n"
#define CREATE(path) "open " path " O_RDWR|O_CREAT 0777\n"
#define DRAWS 2000

typedef unsigned __int128 Kinds;
#define KIND(kind) ((Kinds)1 << (kind))

static bool is_valid(const Workload *workload)
{
    Simulation simulation;
    bool valid = true;

    simulation_start(&simulation, workload->paths);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        valid &= simulation_apply(&simulation, workload_at(workload, i));
    }
    return valid;
}

/* Returns a bit for each kind of operation in it. */
static Kinds check_drawn(const Workload *workload, Features features)
{
    g_autoptr(GString) text = g_string_new(NULL);
    Kinds kinds = 0;

    jlang_write(text, workload);

    g_autoptr(Workload) read = jlang_parse("t", text->str, NULL);

    g_assert_cmpstr(jlang_id(read).text, ==, jlang_id(workload).text);
    g_assert_true(is_valid(workload));
    g_assert_cmphex(workload_needs(workload) & ~features, ==, 0);
    g_assert_true(operations[workload_at(workload, workload->operations->len - 1)->kind].persists);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        kinds |= KIND(workload_at(workload, i)->kind);
    }
    return kinds;
}

static Kinds draw_many(Features features)
{
    Options options = default_options;

    options.guided = true;

    g_autoptr(Improviser) improviser = improviser_new(&options, features, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(Workload) bred = improvise(improviser, random, &(bool){false});
    Kinds kinds = 0;

    for (unsigned i = 0; i < DRAWS; i++) {
        g_autoptr(Workload) fresh = improvise(improviser, random, &(bool){false}), parent = bred;

        g_autoptr(Workload) races = improvise_races(improviser, random);

        bred = improvise_on(improviser, random, parent, fresh);
        kinds |= check_drawn(fresh, features) | check_drawn(bred, features) |
                 check_drawn(races, features);
        g_assert_cmpuint(bred->operations->len, <, 200);
    }
    return kinds;
}

static void test_drawn_workloads_are_valid(void)
{
    Kinds all = draw_many(ALL_FEATURES), plain = draw_many(0);

    for (OpKind kind = OP_FIRST_WIDE; kind < OP_COUNT; kind++) {
        g_assert_cmpstr(all & KIND(kind) ? operations[kind].name : "", ==, operations[kind].name);
    }
    g_assert_true((plain & (KIND(OP_LINK) | KIND(OP_SNAPSHOT) | KIND(OP_RENAME))) ==
                  KIND(OP_RENAME));
}

static void test_evictions_vary(void)
{
    Options options = default_options;

    options.guided = true;

    g_autoptr(Improviser) improviser = improviser_new(&options, ALL_FEATURES, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned all = 0, in_part = 0, before_sync = 0;

    for (unsigned i = 0; i < DRAWS; i++) {
        g_autoptr(Workload) workload = improvise(improviser, random, &(bool){false});

        for (unsigned j = 1; j + 1 < workload->operations->len; j++) {
            if (workload_at(workload, j)->kind == OP_EVICT) {
                all++;
                in_part += workload_at(workload, j - 1)->kind == OP_OPENDIR;
                before_sync += workload_at(workload, j + 1)->kind == OP_FSYNC;
            }
        }
    }
    g_assert_cmpuint(in_part, >, all / 4);
    g_assert_cmpuint(in_part, <, all * 3 / 4);
    g_assert_cmpuint(before_sync, >, all / 10);
}

static void test_a_frequent_bug_leaves_time_for_a_rare_one(void)
{
    Group plain = {.reproducer = ""}, evicting = {.reproducer = "", .facts.facts = FACT(EVICTS)};
    Spent rare = {60, 40, .alike = 0}, less_rare = {60, 40, .alike = 2},
          frequent = {60, 40, .alike = 5}, busy = {45, 55, .alike = 0},
          over = {60, 0, .is_over = true};

    g_assert_cmpuint(agenda_rank(&evicting, FAMILIAR, rare), <,
                     agenda_rank(&plain, FAMILIAR, rare));
    g_assert_cmpuint(agenda_rank(&plain, FAMILIAR, rare), <,
                     agenda_rank(&evicting, FAMILIAR, less_rare));
    g_assert_cmpuint(agenda_rank(&evicting, FAMILIAR, less_rare), !=, AGENDA_NOT_DUE);
    g_assert_cmpuint(agenda_rank(&evicting, FAMILIAR, frequent), ==, AGENDA_NOT_DUE);
    g_assert_cmpuint(agenda_rank(&plain, FAMILIAR, busy), ==, AGENDA_NOT_DUE);
    g_assert_cmpuint(agenda_rank(&plain, UNLIKE_ANY, busy), !=, AGENDA_NOT_DUE);
    g_assert_cmpuint(agenda_rank(&plain, UNLIKE_ANY, over), ==, AGENDA_NOT_DUE);
    g_assert_cmpuint(agenda_rank(&plain, FIRST_OF_ITS_DAMAGE, over), !=, AGENDA_NOT_DUE);
}

static void test_a_race_is_shrunk_to_calls_in_turn(void)
{
    g_autoptr(Workload) raced =
        jlang_parse("t",
                    DEFINE CREATE("foo") "hold after vfs_write 2\nwrite foo 0 10\nchmod foo "
                                         "0600\nsync\nrelease\nfsync foo\n",
                    NULL);
    g_autoptr(Workload) first = edit_in_turn(raced, 3), last = edit_in_turn(raced, 4);
    g_autofree char *steps = workload_steps(raced);

    g_assert_cmpstr(steps, ==, "creat held-write chmod sync fsync");
    g_assert_cmpstr(first->skeleton->str, ==, "creat chmod write sync fsync");
    g_assert_cmpstr(last->skeleton->str, ==, "creat chmod sync write fsync");
    g_assert_cmpuint(last->operations->len, ==, raced->operations->len - 2);
    g_assert_null(edit_in_turn(raced, 2));
    g_assert_null(edit_in_turn(raced, 6));
}

static void test_what_would_fail_is_invalid(void)
{
    static const struct {
        const char *text;
        bool valid;
    } cases[] = {
        {DEFINE "tmpfile foo\nlinkat foo bar\nunlink bar\n", true},
        {DEFINE "tmpfile foo\nlinkat foo bar\nunlink foo\n", false},
        {DEFINE "subvolume A\n" CREATE("Afoo") "snapshot A B\nunlink Bfoo\nunlink Afoo\n", true},
        {DEFINE "subvolume A\n" CREATE("Afoo") "link Afoo foo\n", false},
        {DEFINE "subvolume A\nsnapshot test B\n", false},
        {DEFINE "mkdir A 0777\npopulate A 9\ndepopulate A 9\nrmdir A\n", true},
        {DEFINE "mkdir A 0777\npopulate A 9\ndepopulate A 8\nrmdir A\n", false},
        {DEFINE CREATE("foo") "write foo 0 8193\nfalloc foo FALLOC_FL_COLLAPSE_RANGE 4096 4096\n",
         true},
        {DEFINE CREATE("foo") "write foo 0 8192\nfalloc foo FALLOC_FL_COLLAPSE_RANGE 4096 4096\n",
         false},
        {DEFINE CREATE("foo") CREATE("bar") "write foo 0 5000\nclone foo bar 4096 0\n", true},
        {DEFINE CREATE("foo") CREATE("bar") "write foo 0 5000\nclone foo bar 100 0\n", false},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Workload) workload = jlang_parse("t", cases[i].text, NULL);

        g_assert_cmpint(is_valid(workload), ==, cases[i].valid);
    }
}

static char *functions_in(const char *text)
{
    g_autoptr(Arena) arena = arena_new();
    Texts names = {0};

    functions_of_text(arena, text, &names);
    LIST_ADD(arena, names, NULL);
    return g_strjoinv(" ", (char **)names.at);
}

static void test_functions_are_read(void)
{
    g_autofree char *defined =
        functions_in("static int declared(int a,\n\tint b);\nEXPORT_SYMBOL(x);\nstatic int "
                     "first(int a,\n\tint b)\n{\n\tcall(a);\n}\n"
                     "static void *\nsecond(void)\r\n{\r\n}\n");
    g_autofree char *changed =
        functions_in("Subject: a fix(up)\n- a point\n--- a/f.c\n+++ b/f.c\n@@ -1,3 +1,3 @@ static "
                     "int before(void)\n }\n \n"
                     " int inside(void)\n {\n-\told();\n+\tnew();\n@@ -9,3 +9,4 @@ void named(int "
                     "a)\n \ta++;\n+\tb++;\n }\n"
                     " int after(void)\n-- \n2.39\n");

    g_assert_cmpstr(defined, ==, "first second");
    g_assert_cmpstr(changed, ==, "inside named");
}

static void test_focus(void)
{
    KernelFunction functions[] = {
        {"inlined", "", 0, 0}, {"runs", "fs", 100, 50}, {"never", "fs", 200, 50}};
    KernelFunctions all = {functions, G_N_ELEMENTS(functions)}, chosen = {0};
    Trait traits[] = {trait_of_code(TRAIT_WORKLOAD_CODE, 100, 10),
                      trait_of_code(TRAIT_RECOVERY_CODE, 105, 10),
                      trait_of_code(TRAIT_WORKLOAD_CODE, 150, 10)};
    g_autoptr(GArray) blocks =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Trait)), traits, G_N_ELEMENTS(traits));
    g_autoptr(Arena) arena = arena_new();
    SearchState state = {.kept = 0};
    GError *error = NULL;

    focus_describe(arena, all, blocks, &state);
    g_assert_cmpuint(state.bytes, ==, 100);
    g_assert_cmpuint(state.bytes_run, ==, 15);
    g_assert_true(texts_have(state.entered, "runs") && texts_have(state.missed, "never") &&
                  texts_have(state.absent, "inlined"));
    g_assert_true(focus_resolve(arena, "nowhere/fs", "", all, &chosen, NULL));
    g_assert_cmpuint(chosen.count, ==, 2);
    g_assert_false(focus_resolve(arena, "runs,rnus", "", all, &chosen, &error));
    expect_error(&error, EXIT_INPUT, "has no function rnus");
}

/* In the second boot the modules have changed places, and the size of ext4 reaches over jbd2. */
static void test_steady_addresses(void)
{
    g_autoptr(GArray) one = module_map_parse("ext4 65536 1 - Live 0xffffffffc0210000 (E)\n"
                                             "jbd2 8192 1 ext4, Live 0xffffffffc0201000\n");
    g_autoptr(GArray) other = module_map_parse("ext4 65536 0 - Live 0xffffffffc0201000\n"
                                               "jbd2 8192 1 ext4, Live 0xffffffffc0209000\n");
    g_autoptr(GArray) none = module_map_parse("no module\n");
    uint32_t ext4 = module_map_steady(one, 0xc0210010), jbd2 = module_map_steady(one, 0xc0201010);

    g_assert_cmphex(module_map_steady(other, 0xc0201010), ==, ext4);
    g_assert_cmphex(module_map_steady(other, 0xc0209010), ==, jbd2);
    g_assert_cmphex(ext4, ==, jbd2 + 8192);
    g_assert_cmphex(module_map_steady(one, 0x81000000), ==, 0x81000000);
    g_assert_cmphex(module_map_steady(one, 0xc0203000), ==, 0xc0203000);
    g_assert_cmphex(module_map_steady(none, 0xc0210010), ==, 0xc0210010);
}

static void test_symbols(void)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) modules = module_map_parse("ext4 65536 0 - Live 0xffffffffc0200000\n"
                                                 "jbd2 16384 1 ext4, Live 0xffffffffc0300000\n");
    g_autoptr(GString) listed = g_string_new(NULL);
    char text[] = "ffffffff81000000 T vfs_fsync\n"
                  "ffffffff81000040 D jiffies\n"
                  "ffffffffc0200000 t __pfx_sync\t[ext4]\n"
                  "ffffffffc0200010 t sync\t[ext4]\n"
                  "ffffffffc0202000 t __cfi_leave\t[ext4]\n"
                  "ffffffffc0202010 t leave.cold\t[ext4]\n"
                  "ffffffffc0300f00 T commit\t[jbd2]\n";
    KernelFunctions functions = symbols_parse(arena, text, modules);

    EACH(function, functions) {
        g_string_append_printf(listed, "%s[%s] %x+%x ", function->name, function->module,
                               function->address, function->size);
    }
    g_assert_cmpstr(listed->str, ==,
                    "commit[jbd2] 40000f00+100 sync[ext4] 40004010+1ff0 leave[ext4] 40006010+ff0 "
                    "vfs_fsync[] 81000000+40 ");
}

void add_search_tests(void)
{
    g_test_add_func("/search/drawing", test_drawn_workloads_are_valid);
    g_test_add_func("/search/evictions", test_evictions_vary);
    g_test_add_func("/search/agenda", test_a_frequent_bug_leaves_time_for_a_rare_one);
    g_test_add_func("/search/validity", test_what_would_fail_is_invalid);
    g_test_add_func("/search/in-turn", test_a_race_is_shrunk_to_calls_in_turn);
    g_test_add_func("/search/functions", test_functions_are_read);
    g_test_add_func("/search/focus", test_focus);
    g_test_add_func("/search/steady-addresses", test_steady_addresses);
    g_test_add_func("/search/symbols", test_symbols);
}
