/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A sweep over time. A unit is active from its submission until it is settled, and may land at any
 * moment in between. Landing twice is the same as landing the second time only, so a state need not
 * remember which optional units have landed: it is the content, and which active units still must.
 */
#include "imagegen/cluster.h"

#include "imagegen/order.h"

#define NO_UNIT UINT32_MAX

typedef struct State {
    Hash key; /* of the last two members */
    const struct State *parent;
    uint32_t unit; /* what landed since the parent */
    uint32_t first;
    uint64_t landed; /* a bit for each active unit that must land, and has */
    uint32_t content[];
} State;

typedef struct {
    uint32_t unit, settled;
    uint64_t bit; /* 0 if it is optional */
} Active;

typedef struct {
    const Cluster *cluster;
    const ClusterRules *rules;
    GPtrArray *all;     /* owns the states */
    GHashTable *states; /* those that can be now */
    GPtrArray *order;   /* the same, in a fixed order */
    GArray *active;
    uint64_t bits_used;
    bool closed; /* every way for the active units to land has been added */
} Sweep;

static size_t content_size(const Cluster *cluster)
{
    return cluster->atom_count * sizeof(uint32_t);
}

static State *derive(const Sweep *sweep, const State *parent)
{
    State *state = g_memdup2(parent, sizeof(State) + content_size(sweep->cluster));

    state->parent = parent;
    state->unit = NO_UNIT;
    return state;
}

/* Takes @state. Returns the state that is new or can now arise earlier, or NULL. */
static State *add_state(Sweep *sweep, State *state)
{
    size_t size = content_size(sweep->cluster);

    *sweep->rules->allowance -= MIN(*sweep->rules->allowance, sizeof(State) + size);
    state->key = XXH3_128bits((char *)state + offsetof(State, landed), sizeof state->landed + size);
    State *known = g_hash_table_lookup(sweep->states, state);
    if (!known) {
        g_ptr_array_add(sweep->all, state);
        g_ptr_array_add(sweep->order, state);
        g_hash_table_add(sweep->states, state);
        return state;
    }
    bool earlier = state->first < known->first;
    if (earlier) {
        *known = *state;
    }
    g_free(state);
    return earlier ? known : NULL;
}

static void close_states(Sweep *sweep)
{
    const Space *space = sweep->rules->space;
    g_autoptr(GPtrArray) work = g_ptr_array_copy(sweep->order, NULL, NULL);

    for (unsigned next = 0; next < work->len && *sweep->rules->allowance; next++) {
        EACH_IN(const Active, active, sweep->active) {
            const Unit *unit = space_unit(space, active->unit);
            State *state = derive(sweep, work->pdata[next]);

            state->unit = active->unit;
            state->first = MAX(state->first, unit->submit);
            state->landed |= active->bit;
            memcpy(state->content + (unit->atom - sweep->cluster->atom),
                   space_unit_contents(space, unit), unit->atom_count * sizeof(uint32_t));
            if ((state = add_state(sweep, state))) {
                g_ptr_array_add(work, state);
            }
        }
    }
    sweep->closed = true;
}

/* Keeps only the states in which the units of @bits have landed, and forgets that they have. */
static void require(Sweep *sweep, uint64_t bits)
{
    g_autoptr(GPtrArray) before = sweep->order;

    sweep->order = g_ptr_array_new();
    g_hash_table_remove_all(sweep->states);
    for (unsigned i = 0; i < before->len; i++) {
        if ((((State *)before->pdata[i])->landed & bits) == bits) {
            State *state = derive(sweep, before->pdata[i]);

            state->landed &= ~bits;
            add_state(sweep, state);
        }
    }
    sweep->bits_used &= ~bits;
}

/* Ends the activity of the units that are settled by @instant. */
static void retire(Sweep *sweep, uint32_t instant)
{
    uint64_t bits = 0;

    for (unsigned i = sweep->active->len; i--;) {
        if (g_array_index(sweep->active, Active, i).settled <= instant) {
            if (!sweep->closed) {
                close_states(sweep);
            }
            bits |= g_array_index(sweep->active, Active, i).bit;
            g_array_remove_index(sweep->active, i);
        }
    }
    if (bits) {
        require(sweep, bits);
    }
}

static void activate(Sweep *sweep, uint32_t index)
{
    const ClusterRules *rules = sweep->rules;
    const Unit *unit = space_unit(rules->space, index);
    bool durable = unit->durable <= rules->instant;
    Active active = {index, space_settled(rules->space, unit, durable), 0};

    retire(sweep, unit->submit - 1);
    if (durable || (rules->pinned && rules->pinned[index])) {
        active.bit = ~sweep->bits_used & (sweep->bits_used + 1);
        sweep->bits_used |= active.bit;
        *rules->allowance = active.bit ? *rules->allowance : 0;
    }
    g_array_append_val(sweep->active, active);
    sweep->closed = false;
}

static Choice *choice_of(const Sweep *sweep, const State *end)
{
    g_autoptr(GArray) units = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    size_t size = content_size(sweep->cluster);

    for (const State *state = end; state->parent; state = state->parent) {
        if (state->unit != NO_UNIT && g_hash_table_add(seen, GUINT_TO_POINTER(state->unit))) {
            g_array_append_val(units, state->unit);
        }
    }
    Choice *choice = g_malloc(sizeof(Choice) + size + units->len * sizeof(uint32_t));
    *choice = (Choice){.key = end->key,
                       .first = end->first,
                       .unit_count = units->len,
                       .units = choice->content + sweep->cluster->atom_count};
    memcpy(choice->content, end->content, size);
    for (unsigned i = 0; i < units->len; i++) {
        choice->units[i] = g_array_index(units, uint32_t, units->len - 1 - i);
    }
    return choice;
}

static bool sweep_choices(Cluster *cluster, const uint32_t *units, uint32_t count,
                          const ClusterRules *rules)
{
    g_autoptr(GPtrArray) all = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) states = g_hash_table_new(hash_key_hash, hash_key_equal);
    g_autoptr(GArray) active = g_array_new(FALSE, FALSE, sizeof(Active));
    Sweep sweep = {cluster, rules, all, states, g_ptr_array_new(), active, 0, true};
    State *start = g_malloc0(sizeof(State) + content_size(cluster));

    start->unit = NO_UNIT;
    memcpy(start->content, rules->content + cluster->atom, content_size(cluster));
    add_state(&sweep, start);
    for (uint32_t i = 0; i < count && *rules->allowance; i++) {
        activate(&sweep, units[i]);
    }
    retire(&sweep, NEVER);
    cluster->choices = g_ptr_array_new_with_free_func(g_free);
    for (unsigned i = 0; i < sweep.order->len && *rules->allowance; i++) {
        g_ptr_array_add(cluster->choices, choice_of(&sweep, sweep.order->pdata[i]));
    }
    g_ptr_array_unref(sweep.order);
    return *rules->allowance != 0;
}

bool cluster_find_choices(Cluster *cluster, const uint32_t *units, uint32_t count,
                          const ClusterRules *rules)
{
    return (space_unit(rules->space, *units)->ordered ? order_find_choices : sweep_choices)(
        cluster, units, count, rules);
}

void cluster_mark_survivors(Cluster *cluster, const Cluster *later)
{
    g_autoptr(GHashTable) surviving = g_hash_table_new(hash_key_hash, hash_key_equal);

    for (unsigned i = 0; i < later->choices->len; i++) {
        g_hash_table_add(surviving, later->choices->pdata[i]);
    }
    for (unsigned i = 0; i < cluster->choices->len; i++) {
        Choice *choice = cluster->choices->pdata[i];

        choice->survives = g_hash_table_contains(surviving, choice);
    }
}

void cluster_clear(gpointer cluster)
{
    g_clear_pointer(&((Cluster *)cluster)->choices, g_ptr_array_unref);
}
