/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/order.h"

#include <string.h>

void order_spread_durability(Space *space)
{
    g_autofree uint32_t *due = g_new(uint32_t, space->atoms->len + 1);

    memset(due, 0xff, space->atoms->len * sizeof *due);
    for (uint32_t i = space->units->len; i--;) {
        Unit *unit = &g_array_index(space->units, Unit, i);

        for (uint32_t j = 0; unit->ordered && j < unit->atom_count; j++) {
            unit->durable = MIN(unit->durable, due[unit->atom + j]);
        }
        for (uint32_t j = 0; unit->ordered && j < unit->reach_count; j++) {
            due[unit->reach + j] = MIN(due[unit->reach + j], unit->durable);
        }
    }
}

static bool admits(const Unit *unit, bool wanted, bool *barred, uint32_t first_atom)
{
    if (wanted && !memchr(barred + unit->atom - first_atom, true, unit->atom_count)) {
        return true;
    }
    memset(barred + unit->reach - first_atom, true, unit->reach_count);
    return false;
}

bool order_admits(const Unit *unit, bool wanted, bool *barred)
{
    return unit->ordered ? admits(unit, wanted, barred, 0) : wanted;
}

/* A choice in the making, with room for all the units. */
typedef struct {
    Choice *choice;
    bool *barred;
    uint32_t next;
} Draft;

typedef struct {
    Cluster *cluster;
    const uint32_t *units;
    uint32_t count;
    const ClusterRules *rules;
    GArray *drafts;
    GHashTable *known;
} Search;

static Draft draft_copy(const Search *search, const Draft *draft)
{
    uint32_t atoms = search->cluster->atom_count;
    size_t size = sizeof(Choice) + (atoms + search->count) * sizeof(uint32_t);
    Draft copy = {draft ? g_memdup2(draft->choice, size) : g_malloc0(size),
                  draft ? g_memdup2(draft->barred, atoms) : g_malloc0(atoms),
                  draft ? draft->next : 0};

    *search->rules->allowance -= MIN(*search->rules->allowance, size + atoms);
    copy.choice->units = copy.choice->content + atoms;
    return copy;
}

static void draft_clear(gpointer draft)
{
    g_free(((Draft *)draft)->choice);
    g_free(((Draft *)draft)->barred);
}

/* Lands all that can, and leaves a draft for each that might not have. False if that is illegal. */
static bool complete(const Search *search, Draft *draft)
{
    const ClusterRules *rules = search->rules;
    uint32_t first_atom = search->cluster->atom;
    Choice *choice = draft->choice;

    while (draft->next < search->count && *rules->allowance) {
        uint32_t index = search->units[draft->next++];
        const Unit *unit = space_unit(rules->space, index);
        bool must = unit->durable <= rules->instant || (rules->pinned && rules->pinned[index]);

        if (!admits(unit, true, draft->barred, first_atom)) {
            if (must) {
                return false;
            }
            continue;
        }
        if (!must) {
            Draft without = draft_copy(search, draft);

            admits(unit, false, without.barred, first_atom);
            g_array_append_val(search->drafts, without);
        }
        memcpy(choice->content + unit->atom - first_atom, space_unit_contents(rules->space, unit),
               unit->atom_count * sizeof(uint32_t));
        choice->units[choice->unit_count++] = index;
        choice->first = unit->submit;
    }
    return true;
}

/* Of those with one content, the earliest stays. */
static void keep(const Search *search, Draft *draft)
{
    Choice *choice = draft->choice;

    choice->key = XXH3_128bits(choice->content, search->cluster->atom_count * sizeof(uint32_t));
    Choice *known = g_hash_table_lookup(search->known, choice);
    if (!known) {
        g_hash_table_add(search->known, choice);
        g_ptr_array_add(search->cluster->choices, g_steal_pointer(&draft->choice));
    } else if (choice->first < known->first) {
        known->first = choice->first;
        known->unit_count = choice->unit_count;
        memcpy(known->units, choice->units, choice->unit_count * sizeof(uint32_t));
    }
}

bool order_find_choices(Cluster *cluster, const uint32_t *units, uint32_t count,
                        const ClusterRules *rules)
{
    g_autoptr(GArray) drafts = g_array_new(FALSE, FALSE, sizeof(Draft));
    g_autoptr(GHashTable) known = g_hash_table_new(hash_key_hash, hash_key_equal);
    Search search = {cluster, units, count, rules, drafts, known};
    Draft first = draft_copy(&search, NULL);

    cluster->choices = g_ptr_array_new_with_free_func(g_free);
    memcpy(first.choice->content, rules->content + cluster->atom,
           cluster->atom_count * sizeof(uint32_t));
    g_array_append_val(drafts, first);
    for (unsigned i = 0; i < drafts->len; i++) {
        Draft draft = g_array_index(drafts, Draft, i);

        if (complete(&search, &draft) && *rules->allowance) {
            keep(&search, &draft);
        }
        draft_clear(&draft);
    }
    return *rules->allowance != 0;
}
