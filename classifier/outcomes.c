/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/outcomes.h"

static Outcome *outcome_named(Arena *arena, Outcomes *list, const char *name)
{
    EACH(outcome, *list) {
        if (g_str_equal(outcome->outcome, name)) {
            return outcome;
        }
    }
    return LIST_ADD(arena, *list, {.outcome = arena_text(arena, name)});
}

Outcomes outcomes_list(Arena *arena, const TestCase *test, Observations observations)
{
    Outcomes list = {0};

    for (char **allowed = test->outcomes; *allowed; allowed++) {
        outcome_named(arena, &list, *allowed)->allowed = true;
    }
    EACH(observation, observations) {
        if (observation->outcome && observation->crashes.count) {
            Outcome *outcome = outcome_named(arena, &list, observation->outcome);

            outcome->seen = true;
            outcome->images += observation->images;
        }
    }
    return list;
}

void outcomes_merge(Arena *arena, Outcomes *list, Outcomes more)
{
    EACH(one, more) {
        Outcome *outcome = outcome_named(arena, list, one->outcome);

        outcome->allowed = one->allowed;
        outcome->seen |= one->seen;
        outcome->images += one->images;
    }
}
