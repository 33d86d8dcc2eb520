/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The groups of a campaign's findings: which are known, and which are of one bug. */
#pragma once

#include "formats/store.h"

/* Returns the waiver that has it as known by its own facts, or NULL. */
const Waiver *group_waiver(const Group *group, Waivers waivers);

/*
 * Returns the reproducer that shows the most of the facts of @group, and is known or not as that
 * is; or NULL. @shown gets those.
 */
const Reproducer *group_resembles(const Group *group, Waivers waivers, Reproducers reproducers,
                                  const Lead **shown);

/* Returns a text that is the same for all groups that would shrink alike. */
char *group_key(const Group *group);

/* Gets those of the store, each with its waiver and the reproducer that it has or resembles. */
bool groups_load(Arena *arena, Store *store, Waivers waivers, Groups *groups, GError **error);

/* Returns a text that is the same for all groups of one bug and status. */
char *group_bug(const Group *group);

/* Returns one group for each of those. */
Groups groups_fold(Arena *arena, Groups parts);

/* Whether it has used means that the reproducer which it resembles does without. */
static inline bool group_has_further_means(const Group *group)
{
    return group->facts.facts & ~group->signature.facts & FACTS_OF_MEANS;
}
