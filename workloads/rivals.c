/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Draws races: one call is held, and a few others on the same inodes run meanwhile. What has gone
 * wrong then shows in a sync that returns too early, or in the next, which finds nothing to do.
 */
#include "workloads/draft.h"

#define RACES 5
#define MAX_RIVALS 3

/* These take long, or stop all other calls. */
#define LONERS                                                                 \
    (CORE_BIT(CORE_REMOUNT) | CORE_BIT(CORE_FREEZE) | CORE_BIT(CORE_FILL) |    \
     CORE_BIT(CORE_REPLACE) | CORE_BIT(CORE_CHURN) | CORE_BIT(CORE_POPULATE) | \
     CORE_BIT(CORE_DEPOPULATE) | CORE_BIT(CORE_MANY_LINKS) | CORE_BIT(CORE_VERITY))

typedef enum { CHANGE, SYNC, UPKEEP, ROLE_COUNT } Role;

typedef struct {
    Draft *draft;
    Operation change; /* that is held; or else the last, if there has been one */
    Operation sync;   /* the last; or one of kind OP_OPEN */
    uint8_t opened;   /* for the others to reach a file whose name is changing; or 0 */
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

static bool changes_data(const Operation *op)
{
    return op->kind >= OP_TRUNCATE && op->kind <= OP_FALLOC;
}

static bool changes_names(const Operation *op)
{
    return op->kind == OP_RMDIR || op->kind == OP_UNLINK || op->kind == OP_REMOVE ||
           op->kind == OP_RENAME || op->kind == OP_EXCHANGE || op->kind == OP_WHITEOUT;
}

/* Adds a core operation, and returns the index of its last call that changes something. */
static unsigned add_core(Draft *draft)
{
    const Workload *workload = draft->builder.workload;
    CoreTrait theme = draft->theme == THEME_UPKEEP ? THEME_DATA : draft->theme;
    Cores staples = draft->improviser->cores & cores_with(STAPLE) & cores_with(theme);
    unsigned first = workload->operations->len;

    draft_add_core(draft, staples && draft_chance(draft, 0.5) ? staples : draft->cores);

    unsigned last = workload->operations->len - 1;

    while (last > first && (workload_at(workload, last)->kind == OP_CLOSE ||
                            operations[workload_at(workload, last)->kind].persists)) {
        last--;
    }
    return last;
}

/* Nothing is more likely to meet a change of bytes than a write to the same. */
static Operation add_change(const Race *race)
{
    Draft *draft = race->draft;
    const Operation *held = &race->change;
    Operation write = {OP_WRITE, held->path,
                       .offset = held->kind == OP_TRUNCATE ? held->length : held->offset,
                       .length = held->kind == OP_TRUNCATE ? SIMULATION_BLOCK : held->length};

    if (changes_data(held) && draft_chance(draft, 0.4) && draft_add(draft, write)) {
        return write;
    }

    unsigned index = add_core(draft);

    return *workload_at(draft->builder.workload, index);
}

/* fdatasync has more that it may skip, and so more that it may skip by mistake. */
static void add_sync(Race *race)
{
    Draft *draft = race->draft;
    const Operation *change = &race->change;
    const Paths *paths = draft->improviser->bounds.paths;
    bool of_data = changes_data(change), of_names = !of_data && draft->theme == THEME_NAMES;
    unsigned path = draft_chance(draft, of_names ? 0.3 : 0.05)
                        ? draft->recent[draft_below(draft, DRAFT_RECENT)]
                    : change->other && draft_chance(draft, 0.5) ? change->other
                                                                : change->path;
    OpKind kind = of_data && draft_chance(draft, 0.55) ? OP_FDATASYNC : OP_FSYNC;

    path = of_names && draft_chance(draft, 0.3) ? paths->at[path].parent : path;
    while (!draft_add(draft, race->sync = (Operation){.kind = kind, .path = (uint8_t)path})) {
        path = paths->at[path].parent;
        kind = OP_FSYNC;
    }
}

/* What the kernel does by itself. */
static void add_upkeep(const Race *race)
{
    Draft *draft = race->draft;
    unsigned luck = draft_below(draft, 10);

    if (luck >= 3 || !changes_data(&race->change) ||
        !draft_add(draft, (Operation){.kind = OP_WRITEBACK, .path = race->change.path})) {
        add_bare(draft, luck == 3 || luck == 4                                     ? OP_EVICT
                        : luck < 8 && draft->improviser->features & FEATURE_COMMIT ? OP_COMMIT
                                                                                   : OP_SYNC);
    }
}

/* A lookup would wait for a call that changes the name, so a rival needs a descriptor. */
static void open_beforehand(Race *race, const Operation *op)
{
    const Simulation *simulation = &race->draft->builder.simulation;
    bool is_directory = simulation_at(simulation, op->path)->type == SIM_DIRECTORY;

    if (changes_names(op) && !simulation->open[op->path] &&
        draft_add(race->draft, (Operation){is_directory ? OP_OPENDIR : OP_OPEN, op->path,
                                           .flags = is_directory ? 0 : O_RDWR})) {
        race->opened = op->path;
    }
}

/* Draws a core operation, and adds it again up to the call that is to be held. */
static void add_held_change(Race *race)
{
    Draft *draft = race->draft;
    GArray *list = draft->builder.workload->operations;
    Simulation before = draft->builder.simulation;
    unsigned first = list->len, held = add_core(draft);
    g_autoptr(GArray) drawn = g_array_copy(list);

    g_array_set_size(list, first);
    draft->builder.simulation = before;
    for (unsigned i = first; i <= held; i++) {
        race->change = g_array_index(drawn, Operation, i);
        if (i == held) {
            open_beforehand(race, &race->change);
            add_bare(draft, OP_HOLD);
        }
        draft_add(draft, race->change);
    }
}

static void add_rivals(Race *race, Role held)
{
    static const unsigned weights[ROLE_COUNT][ROLE_COUNT] = {
        [CHANGE] = {3, 5, 3}, [SYNC] = {8, 1, 1}, [UPKEEP] = {9, 1, 0}};
    Role last = held;

    for (unsigned count = 0;
         count < MAX_RIVALS && (!count || draft_chance(race->draft, last == CHANGE ? 0.6 : 0.3));
         count++) {
        last = draw_role(race->draft, weights[last]);
        if (last == CHANGE) {
            Operation change = add_change(race);

            race->change = held == CHANGE ? race->change : change;
        } else if (last == SYNC) {
            add_sync(race);
        } else {
            add_upkeep(race);
        }
    }
}

static void add_race(Draft *draft)
{
    Role held = draw_role(draft, (const unsigned[]){9, 8, 3});
    Race race = {draft, {OP_OPEN, .path = draft->recent[0]}, .sync.kind = OP_OPEN};

    for (double chance = held == CHANGE ? 0.4 : 1; draft_chance(draft, chance); chance = 0.2) {
        race.change = add_change(&race);
    }
    if (held == CHANGE) {
        add_held_change(&race);
    } else {
        add_bare(draft, OP_HOLD);
        held == SYNC ? add_sync(&race) : add_upkeep(&race);
    }
    add_rivals(&race, held);
    add_bare(draft, OP_RELEASE);
    if (race.sync.kind == OP_OPEN || !draft_chance(draft, 0.3) || !draft_add(draft, race.sync)) {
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
    for (unsigned left = RACES; left; left--) {
        if (draft_chance(&draft, 0.15)) {
            add_bare(&draft, draft_chance(&draft, 0.5) ? OP_EVICT : OP_SYNC);
        }
        add_race(&draft);
    }
    return draft_finish(&draft);
}
