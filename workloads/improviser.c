/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Most bugs of a log need a history: something that is durable from an earlier transaction, a
 * change and a first sync, often an eviction, and then another change to the same inode.
 */
#include "workloads/draft.h"

#define CROWDED 0.5

Improviser *improviser_new(const Options *options, Features features, GError **error)
{
    g_auto(Bounds) bounds = {NULL};

    if (!bounds_parse(&bounds, options, error)) {
        return NULL;
    }

    Improviser *improviser = g_new(Improviser, 1);

    *improviser = (Improviser){bounds, .features = features, .any_length = !options->length,
                               .any_range = !options->ranges};
    paths_ref(bounds.paths);
    choices_init(&improviser->choices, &improviser->bounds);
    g_assert(improviser->choices.all);
    EACH_IN(const CoreChoice, choice, improviser->choices.all) {
        improviser->cores |= choice->needs & ~features ? 0 : CORE_BIT(choice->core);
    }
    return improviser;
}

void improviser_free(Improviser *improviser)
{
    choices_clear(&improviser->choices);
    bounds_clear(&improviser->bounds);
    g_free(improviser);
}

static unsigned draw_length(const Draft *draft, bool brief)
{
    uint64_t lengths = draft->improviser->bounds.lengths;
    int length = -1;

    if (draft->improviser->any_length) {
        return brief ? 1 + draft_below(draft, 3)
                     : (draft->is_crowded ? 7 : 4) + draft_below(draft, 10);
    }
    for (unsigned skip = draft_below(draft, (size_t)__builtin_popcountll(lengths)) + 1; skip;
         skip--) {
        length = g_bit_nth_lsf(lengths, length);
    }
    return (unsigned)length;
}

/* These give a directory a feature that all its files then have, and leave it empty. */
#define FOUNDING (CORE_BIT(CORE_ENCRYPT) | CORE_BIT(CORE_CASEFOLD))

static void add_old_files(Draft *draft)
{
    const Bounds *bounds = &draft->improviser->bounds;
    bool of_names = draft->theme == THEME_NAMES;

    for (unsigned path = 1; path < bounds->paths->count; path++) {
        if (draft->cast & ~bounds->directories & BIT(path)) {
            builder_need_parent(&draft->builder, path);
            if (bounds->old_files ||
                draft_chance(draft, of_names && !draft->is_crowded ? 0.55 : 0.8)) {
                builder_need_data(&draft->builder, path,
                                  bounds->old_files || draft_chance(draft, of_names ? 0.5 : 0.85));
                draft_note_path(draft, path);
            }
        }
    }
}

void draft_add_setup(Draft *draft)
{
    if (draft->cores & FOUNDING) {
        draft_add_core(draft, draft->cores & FOUNDING);
    }
    add_old_files(draft);
    for (unsigned left = draft_below(draft, 4); left; left--) {
        draft_add_core(draft, draft->cores & ~FOUNDING);
    }
    for (unsigned left = draft->is_crowded && draft->theme == THEME_NAMES ? draft_below(draft, 3)
                                                                          : 0;
         left; left--) {
        draft_add_core(draft, draft->improviser->cores & CORE_BIT(CORE_LINK));
    }
    if (draft->cores & CORE_BIT(CORE_GC)) {
        draft_add(draft, (Operation){.kind = OP_AGE});
    }
    draft_end_setup(draft);
}

Workload *improvise(const Improviser *improviser, GRand *random, bool *brief)
{
    Draft draft;

    draft_start(&draft, improviser, random);
    if (improviser->any_length && draft_chance(&draft, CROWDED)) {
        draft_crowd(&draft);
    }
    draft.forgetting = improviser->any_length && draft_chance(&draft, 0.3) ? 0.4 : 0;

    double density = draft.is_crowded ? g_rand_double_range(random, 0.25, 0.75)
                                      : g_rand_double_range(random, 0.4, 1);

    *brief |= draft.theme == THEME_UPKEEP && draft.cores & cores_with(THEME_UPKEEP);
    if (improviser->bounds.old_files || draft_chance(&draft, 0.85)) {
        draft_add_setup(&draft);
    }
    for (unsigned left = draw_length(&draft, *brief); left; left--) {
        draft_add_step(&draft, left == 1 || draft_chance(&draft, density));
    }
    return draft_finish(&draft);
}
