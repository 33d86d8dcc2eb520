/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/agenda.h"

#include "common/text.h"

/* A suspect is due while shrinking has taken less than this part of the time. */
static const double shares[URGENCY_COUNT] = {2, 0.6, 0.5, 0};

/*
 * A new bug may look like an old one until it has shrunk. Those that look like the same one get so
 * much of the time, or else a frequent bug would take all.
 */
#define SHARE_OF_A_LIKENESS 0.04

/* A race takes long to shrink. One with few facts has few by chance, and a short one is quick. */
uint64_t agenda_rank(const Group *group, Urgency urgency, Spent spent)
{
    double seconds = spent.shrinking + spent.searching + 1,
           alike = urgency == FAMILIAR ? spent.alike : 0;
    uint64_t facts =
        (uint64_t)__builtin_popcountll((uint64_t)(group->facts.facts & (FACT(ASKED) - 1)));
    bool races = urgency == FAMILIAR && group->facts.facts & FACT(RACED),
         has_same_means = group->reproducer && !group_has_further_means(group);

    if ((spent.is_over ? 1 : spent.shrinking / seconds) >= shares[urgency] ||
        alike >= SHARE_OF_A_LIKENESS * seconds) {
        return AGENDA_NOT_DUE;
    }
    return (uint64_t)urgency << 60 | (uint64_t)MIN(alike, UINT16_MAX) << 42 |
           (uint64_t)races << 41 | (uint64_t)has_same_means << 40 | facts << 32 |
           strlen(or_empty(group->script));
}
