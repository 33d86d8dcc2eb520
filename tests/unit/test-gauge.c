/* SPDX-License-Identifier: GPL-2.0-or-later */
/* When `auto` examines under KVM. */
#include "tests/unit/unit.h"
#include "vm/gauge.h"

/* After 100 emulated examinations of 50 ms each. */
static bool favours(unsigned count, double seconds_each, double handicap)
{
    return costs_favour_kvm(&(Costs){{100, 5}, {count, count * seconds_each}, 5}, handicap);
}

static void test_short_run_never_tries(void)
{
    g_assert_false(costs_favour_kvm(&(Costs){{20, 1}, .contested = 1}, 1));
    g_assert_false(costs_favour_kvm(&(Costs){{2000, 100}, .contested = 0}, 1));
    g_assert_true(favours(0, 0, 1));
}

static void test_cheaper_one_wins(void)
{
    g_assert_true(favours(10, 0.005, 1));
    g_assert_false(favours(10, 0.06, 1));
    g_assert_true(favours(1, 0.2, 1)); /* a cold guest's first is no measure */
    g_assert_false(favours(1, 3, 1));
}

static void test_lost_pruning_counts(void)
{
    g_assert_true(favours(10, 0.005, 4));
    g_assert_false(favours(10, 0.005, 130));
    g_assert_false(favours(0, 0, 130));
    g_assert_false(favours(10, 0.005, 0));
}

void add_gauge_tests(void)
{
    g_test_add_func("/gauge/short-run", test_short_run_never_tries);
    g_test_add_func("/gauge/cheaper", test_cheaper_one_wins);
    g_test_add_func("/gauge/lost-pruning", test_lost_pruning_counts);
}
