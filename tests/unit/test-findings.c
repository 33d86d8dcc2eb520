/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A suspect becomes a finding only once a fresh guest agrees. */
#include "classifier/findings.h"
#include "tests/unit/unit.h"

static Finding suspect(Property property, const char *state, const char *found)
{
    return (Finding){property,
                     (Consequence)property,
                     state,
                     "/d/foo",
                     "size 0",
                     found,
                     {state, .latest = 9},
                     .promise = "fsync d/foo returned, line 7"};
}

static Sorted expect_sorting(Arena *arena, Findings suspects, Confirmations confirmations,
                             size_t findings, size_t unstable, size_t wanted)
{
    Sorted sorted = findings_sort_out(arena, suspects, confirmations);

    g_assert_cmpuint(sorted.findings.count, ==, findings);
    g_assert_cmpuint(sorted.unstable.count, ==, unstable);
    g_assert_cmpuint(sorted.wanted.count, ==, wanted);
    return sorted;
}

static void test_confirmation(void)
{
    g_autoptr(Arena) arena = arena_new();
    Findings suspects = {(Finding[]){suspect(PROPERTY_DURABLE, "1", "size 65536"),
                                     suspect(PROPERTY_DURABLE, "2", "size 65536")},
                         2};
    Confirmation made[] = {{"1", 9, .state = "another state"}, {"2", 9, .state = "2"}};

    expect_sorting(arena, suspects, (Confirmations){made, 0}, 0, 0, 1);
    expect_sorting(arena, suspects, (Confirmations){made, 1}, 0, 1, 1);
    g_assert_cmpstr(
        expect_sorting(arena, suspects, (Confirmations){made, 2}, 1, 1, 0).findings.at->message, ==,
        "d/foo: size 65536, expected 0 (fsync d/foo returned, line 7)");
}

static void test_same_breach_confirms(void)
{
    g_autoptr(Arena) arena = arena_new();
    Finding warning = suspect(PROPERTY_KERNEL_CLEAN, "1", "a warning");
    Confirmation made = {"1", 9, .state = "1"};

    expect_sorting(arena, (Findings){&warning, 1}, (Confirmations){&made, 1}, 0, 1, 0);
    made.broken.of[PROPERTY_KERNEL_CLEAN] = &(Complaint){"/", .found = "another"};
    expect_sorting(arena, (Findings){&warning, 1}, (Confirmations){&made, 1}, 1, 0, 0);
}

/* Each of many states says something else, and the last may have another kind of damage. */
static void expect_last_wanted(Property property, Consequence others, Consequence last,
                               const char *found, size_t wanted)
{
    g_autoptr(Arena) arena = arena_new();
    Findings suspects = {0};

    for (int i = 0; i < 40; i++) {
        LIST_ADD(arena, suspects,
                 suspect(property, arena_printf(arena, "%d", i),
                         i < 39 ? arena_printf(arena, "size %d", i) : found))
            ->consequence = i < 39 ? others : last;
    }
    expect_sorting(arena, suspects, (Confirmations){0}, 0, 0, wanted);
}

static void test_every_consequence(void)
{
    Consequence consistent = (Consequence)PROPERTY_CONSISTENT;

    expect_last_wanted(PROPERTY_DURABLE, DURABLE_SIZE, DURABLE_SIZE, "any words", 4);
    expect_last_wanted(PROPERTY_DURABLE, DURABLE_SIZE, DURABLE_MISSING, "size 39", 5);
    expect_last_wanted(PROPERTY_CONSISTENT, consistent, consistent, "size 39", 4);
    expect_last_wanted(PROPERTY_CONSISTENT, consistent, consistent, "unattached inode 12", 5);
}

static void test_complaints_are_counted(void)
{
    g_autoptr(Arena) arena = arena_new();
    Findings suspects = {0};

    for (int letter = 'a'; letter < 'a' + 20; letter++) {
        const char *word = arena_printf(arena, "%c", letter);

        LIST_ADD(arena, suspects, suspect(PROPERTY_CHECK, word, word));
    }
    g_assert_cmpuint(expect_sorting(arena, suspects, (Confirmations){0}, 0, 0, 16).left, ==, 4);
}

void add_finding_tests(void)
{
    g_test_add_func("/findings/confirmation", test_confirmation);
    g_test_add_func("/findings/every-consequence", test_every_consequence);
    g_test_add_func("/findings/complaints-are-counted", test_complaints_are_counted);
    g_test_add_func("/findings/same-breach-confirms", test_same_breach_confirms);
}
