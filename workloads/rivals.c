/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Draws races: one call is held, and a few others on the same inodes run meanwhile. What has gone
 * wrong then shows in a sync that returns too early, or in the next, which finds nothing to do.
 */
#include "workloads/draft.h"

#define MAX_RACES 4
#define MAX_RIVALS 3

/* These take long, or stop all other calls. */
#define LONERS \
    (CORE_BIT(CORE_REMOUNT) | CORE_BIT(CORE_FREEZE) | CORE_BIT(CORE_FILL) | CORE_BIT(CORE_REPLACE) | CORE_BIT(CORE_CHURN))

typedef enum { CHANGE, SYNC, UPKEEP, ROLE_COUNT } Role;

typedef struct {
    Draft *draft;
    uint8_t paths[2]; /* of the change that is held, or else of the last */
    uint8_t opened;   /* for the others to reach a file whose name is changing; or 0 */
    Operation sync;   /* the last, or one of kind OP_OPEN */
} Race;

static Role draw_role(const Draft *draft, const unsigned weights[ROLE_COUNT])
{
    unsigned luck = draft_below(draft, weights[CHANGE] + weights[SYNC] + weights[UPKEEP]);

    return luck < weights[CHANGE] ? CHANGE : luck < weights[CHANGE] + weights[SYNC] ? SYNC : UPKEEP;
}

static void add_bare(Draft *draft, OpKind kind)
{
    draft_add(draft, (Operation){.kind = kind});
}

static void note_paths(Race *race, unsigned path, unsigned other)
{
    race->paths[0] = (uint8_t)path;
    race->paths[1] = (uint8_t)(other ? other : path);
}

static void add_change(Race *race)
{
    const CoreChoice *choice = draft_add_core(race->draft, race->draft->cores);

    if (choice && choice->path) {
        note_paths(race, choice->path, choice->other);
    }
}

static void add_sync(Race *race)
{
    Draft *draft = race->draft;
    const Paths *paths = draft->improviser->bounds.paths;
    bool of_names = draft->theme == THEME_NAMES;
    unsigned path = draft_chance(draft, 0.8) ? race->paths[draft_below(draft, 2)]
                                             : draft->recent[draft_below(draft, 3)];
    OpKind kind = draft_chance(draft, of_names ? 0.05 : 0.25) ? OP_FDATASYNC : OP_FSYNC;

    path = draft_chance(draft, of_names ? 0.35 : 0.05) ? paths->at[path].parent : path;
    while (!draft_add(draft, race->sync = (Operation){.kind = kind, .path = (uint8_t)path})) {
        path = paths->at[path].parent;
        kind = OP_FSYNC;
    }
}

/* What the kernel does by itself. */
static void add_upkeep(Race *race)
{
    Draft *draft = race->draft;
    unsigned luck = draft_below(draft, 10);

    if (luck < 2 && draft_add(draft, (Operation){.kind = OP_WRITEBACK, .path = race->paths[0]})) {
        return;
    }
    if (luck < 4 || (luck < 7 && !(draft->improviser->features & FEATURE_COMMIT))) {
        add_bare(draft, OP_EVICT);
    } else if (luck < 7) {
        add_bare(draft, OP_COMMIT);
    } else {
        add_bare(draft, OP_SYNC);
    }
}

static bool is_worth_holding(const Operation *op)
{
    return op->kind != OP_CLOSE && op->kind != OP_OPENDIR && !operations[op->kind].persists;
}

static bool changes_names(const Operation *op)
{
    return op->kind == OP_RMDIR || op->kind == OP_UNLINK || op->kind == OP_REMOVE ||
           op->kind == OP_RENAME || op->kind == OP_EXCHANGE || op->kind == OP_WHITEOUT;
}

/* A lookup would wait for a call that changes the name, so a rival needs a descriptor. */
static void open_beforehand(Race *race, const Operation *op)
{
    unsigned path = op->path;
    const Simulation *simulation = &race->draft->builder.simulation;
    bool is_directory = simulation_at(simulation, path)->type == SIM_DIRECTORY;

    if (changes_names(op) && !simulation->open[path] &&
        draft_add(race->draft, (Operation){is_directory ? OP_OPENDIR : OP_OPEN, (uint8_t)path,
                                           .flags = is_directory ? 0 : O_RDWR})) {
        race->opened = (uint8_t)path;
    }
}

/* Draws a core operation, and adds it again up to its last call that changes something. */
static void add_held_change(Race *race)
{
    Draft *draft = race->draft;
    GArray *list = draft->builder.workload->operations;
    Simulation before = draft->builder.simulation;
    unsigned first = list->len;

    add_change(race);

    g_autoptr(GArray) drawn = g_array_copy(list);
    unsigned held = drawn->len;

    while (held > first + 1 && !is_worth_holding(&g_array_index(drawn, Operation, held - 1))) {
        held--;
    }
    g_array_set_size(list, first);
    draft->builder.simulation = before;
    for (unsigned i = first; i < held; i++) {
        Operation op = g_array_index(drawn, Operation, i);

        if (i + 1 == held) {
            open_beforehand(race, &op);
            add_bare(draft, OP_HOLD);
        }
        draft_add(draft, op);
    }
}

static void add_rivals(Race *race, Role held)
{
    static const unsigned weights[ROLE_COUNT][ROLE_COUNT] = {
        [CHANGE] = {2, 6, 3}, [SYNC] = {7, 1, 2}, [UPKEEP] = {8, 2, 0}};
    Role last = held;

    for (unsigned count = 0; count < MAX_RIVALS && (!count || draft_chance(race->draft, 0.55));
         count++) {
        Race own = *race;

        last = draw_role(race->draft, weights[last]);
        if (last == CHANGE) {
            add_change(held == CHANGE ? &own : race);
        } else if (last == SYNC) {
            add_sync(race);
        } else {
            add_upkeep(race);
        }
    }
}

static void add_race(Draft *draft)
{
    Role held = draw_role(draft, (const unsigned[]){4, 4, 2});
    Race race = {draft, {draft->recent[0], draft->recent[0]}, .sync.kind = OP_OPEN};

    for (double chance = held == CHANGE ? 0.5 : 0.95; draft_chance(draft, chance); chance = 0.25) {
        add_change(&race);
    }
    if (held == CHANGE) {
        add_held_change(&race);
    } else {
        add_bare(draft, OP_HOLD);
        held == SYNC ? add_sync(&race) : add_upkeep(&race);
    }
    add_rivals(&race, held);
    add_bare(draft, OP_RELEASE);
    if (race.sync.kind == OP_OPEN || !draft_chance(draft, 0.5) || !draft_add(draft, race.sync)) {
        add_sync(&race);
    }
    if (race.opened) {
        draft_add(draft, (Operation){.kind = OP_CLOSE, .path = race.opened});
    }
}

Workload *improvise_races(const Improviser *improviser, GRand *random)
{
    Draft draft;

    draft_start(&draft, improviser, random);
    draft.cores &= ~LONERS;
    draft_add_setup(&draft);
    for (unsigned left = MAX_RACES; left; left--) {
        if (draft_chance(&draft, 0.3)) {
            draft_add_step(&draft, true);
        }
        if (draft_chance(&draft, 0.15)) {
            add_bare(&draft, draft_chance(&draft, 0.5) ? OP_EVICT : OP_SYNC);
        }
        add_race(&draft);
    }
    return draft_finish(&draft);
}
