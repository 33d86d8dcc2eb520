/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a person reads of a result. */
#include "classifier/diff.h"
#include "report/summary.h"
#include "tests/unit/unit.h"

static Result result_new(void)
{
    return (Result){"a test",
                    "vfat",
                    {"6.1.0-59-amd64", .version = "6.1.195"},
                    default_options.plan,
                    .judged = true,
                    .exhaustive = true,
                    .covered = {{.text = ""}, {.text = ""}},
                    .command = "powercut run t"};
}

static const char *summary_of(Arena *arena, Result *result, View view)
{
    Page page = {g_string_new(NULL), false};

    summary_write(&page, (Results){result, 1}, &view);
    return arena_take(arena, g_string_free(page.text, FALSE));
}

/* Two states that each add a file, with these fields. */
static const char *two_states(Arena *arena, Entry first, Entry second)
{
    Entry trees[2][2] = {{{.path = "/"}, first}, {{.path = "/"}, second}};
    State states[2];
    Result result = result_new();

    for (int i = 0; i < 2; i++) {
        states[i] =
            (State){i ? "two" : "one", ROLE_OTHER, .tree = {trees[i], 2},
                    .diff = diff_trees(arena, (Tree){trees[i], 1}, (Tree){trees[i], 2}, NULL)};
    }
    result.states = (States){states, 2};
    return summary_of(arena, &result, (View){0});
}

static void test_states_never_read_alike(void)
{
    g_autoptr(Arena) arena = arena_new();
    const char *start = "a text whose first forty characters are the same, ";

    g_assert_nonnull(
        strstr(two_states(arena, (Entry){"/f", .blocks = 4}, (Entry){"/f", .blocks = 8}),
               "unlike state one:\n        ~ /f  blocks 4 -> 8\n"));
    g_assert_nonnull(strstr(
        two_states(arena, (Entry){"/f", .ctime = "setup"}, (Entry){"/f", .ctime = "workload"}),
        "ctime setup -> workload"));
    g_assert_nonnull(
        strstr(two_states(arena, (Entry){"/f", .text = arena_printf(arena, "%sleft", start)},
                          (Entry){"/f", .text = arena_printf(arena, "%sright", start)}),
               "right"));
    g_assert_null(
        strstr(two_states(arena, (Entry){"/f", .size = 4}, (Entry){"/f", .size = 8}), "unlike"));
}

static void test_cells_and_commands(void)
{
    g_autoptr(Arena) arena = arena_new();
    Finding finding = {PROPERTY_DURABLE, DURABLE_SIZE, "abc", .crash.writes = "1",
                       .message = "lost"};
    Result result = result_new();

    result.states = (States){&(State){.id = "abc"}, 1};
    result.properties.broken = PROPERTY_BIT(PROPERTY_ATOMIC);
    const char *text = summary_of(arena, &result, (View){0});
    g_assert_true(strstr(text, "pass, 1 state\n") &&
                  strstr(text, "broken, but not promised: atomic\n"));
    g_assert_true(!strstr(text, "at least") && !strstr(text, "powercut shell"));
    g_assert_nonnull(strstr(summary_of(arena, &result, (View){.verbose = true}), "pass a (1)\n"));
    result.waived = (WaivedList){&(Waived){"a quirk", .by_design = true}, 1};
    g_assert_nonnull(strstr(summary_of(arena, &result, (View){0}),
                            "broken, but waived or not promised: atomic\n"));
    result.waived = (WaivedList){0};

    result.status = STATUS_FAIL;
    result.exhaustive = false;
    result.findings = (Findings){&finding, 1};
    result.properties.broken = PROPERTY_BIT(PROPERTY_DURABLE);
    text = summary_of(arena, &result, (View){0});
    g_assert_true(strstr(text, "FAIL (durable), at least 1 state\n") &&
                  !strstr(text, "not promised"));
    g_assert_true(strstr(text, "powercut run t --out repro\n") &&
                  strstr(text, "powercut shell repro --state abc\n"));
    text = summary_of(arena, &result, (View){false, "my run", true});
    g_assert_true(strstr(text, "powercut run t\n") &&
                  strstr(text, "powercut shell 'my run' --state abc --test 'a test' --fs vfat\n"));
}

static void test_kernel_labels(void)
{
    g_assert_true(g_str_equal(kernel_label(&(KernelId){"debian:6.1", .version = "6.1.195"}).text,
                              "debian:6.1 (Linux 6.1.195)"));
    g_assert_true(g_str_equal(
        kernel_label(&(KernelId){"debian:6.1.195", .version = "6.1.195"}).text, "debian:6.1.195"));
    g_assert_true(g_str_equal(kernel_label(&(KernelId){.name = "stored"}).text, "stored"));
}

void add_report_tests(void)
{
    g_test_add_func("/report/states-never-read-alike", test_states_never_read_alike);
    g_test_add_func("/report/cells-and-commands", test_cells_and_commands);
    g_test_add_func("/report/kernel-labels", test_kernel_labels);
}
