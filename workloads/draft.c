/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bug needs a few operations on the same few files, and a sync of the right one before anything
 * else has made them durable. So a workload has a theme, a few operations of that, and a small cast
 * of paths. Each step favours the inode of the step before it.
 *
 * Other bugs need changes to several inodes before one sync. A crowded workload meets those far
 * more often, and the rest less: each further change may turn that sync into a commit of
 * everything.
 */
#include "workloads/draft.h"

#include <linux/fs.h>

#define MAX_TRIES 64

static Core draw_core(const Draft *draft, Cores cores)
{
    unsigned total = 0;
    Core chosen = 0;

    for (Core core = 0; core < CORE_COUNT; core++) {
        unsigned weight = cores & CORE_BIT(core) ? core_weight(core) : 0;

        chosen = weight && draft_below(draft, total += weight) < weight ? core : chosen;
    }
    return chosen;
}

static void add_cores(Draft *draft, Cores from, unsigned count)
{
    for (from &= draft->improviser->cores; count && from & ~draft->cores; count--) {
        draft->cores |= CORE_BIT(draw_core(draft, from & ~draft->cores));
    }
}

static void choose_cores(Draft *draft)
{
    static const CoreTrait themes[] = {THEME_DATA,  THEME_DATA,   THEME_DATA,   THEME_DATA,
                                       THEME_NAMES, THEME_NAMES,  THEME_NAMES,  THEME_NAMES,
                                       THEME_NAMES, THEME_INODES, THEME_INODES, THEME_UPKEEP};

    draft->theme = themes[draft_below(draft, G_N_ELEMENTS(themes))];
    add_cores(draft, cores_with(draft->theme) & ~cores_with(STAPLE), 1 + draft_below(draft, 2));
    add_cores(draft,
              cores_with(draft->theme == THEME_UPKEEP ? THEME_DATA : draft->theme) &
                  cores_with(STAPLE),
              1 + draft_below(draft, 2));
    add_cores(draft, ~(Cores)0, draft->cores ? draft_below(draft, 2) : 4);
}

static bool is_directory(const Draft *draft, unsigned path)
{
    return draft->improviser->bounds.directories & BIT(path);
}

/* One that is deep comes seldom, since each directory above it takes a part of the steps. */
static void add_cast(Draft *draft, unsigned left)
{
    const Choices *choices = &draft->improviser->choices;
    unsigned count = draft->improviser->bounds.paths->count;

    for (unsigned tries = 0; left && tries < MAX_TRIES; tries++) {
        unsigned path = 1 + draft_below(draft, count - 1);

        if (!is_directory(draft, path) && !(draft->cast & BIT(path)) &&
            (__builtin_popcountll(choices->upwards[path]) < 5 || draft_chance(draft, 0.3))) {
            draft->cast |= choices->upwards[path];
            left--;
        }
    }
}

static uint64_t choose_unit(const Draft *draft)
{
    static const uint64_t units[] = {4096, 4096, 4096, 4096, 4096, 4096, 16384, 1500, 700, 20, 20};

    return units[draft_below(draft, G_N_ELEMENTS(units))];
}

/* What happens to names depends on the kind of inode that has them. */
static Core choose_maker(const Draft *draft)
{
    static const Core makers[] = {CORE_SYMLINK, CORE_SYMLINK, CORE_MKFIFO, CORE_SUBVOLUME,
                                  CORE_SUBVOLUME};
    Core maker = makers[draft_below(draft, G_N_ELEMENTS(makers))];

    return draft->theme == THEME_NAMES && draft->improviser->cores & CORE_BIT(maker) &&
                   draft_chance(draft, 0.4)
               ? maker
               : CORE_CREAT;
}

void draft_start(Draft *draft, const Improviser *improviser, GRand *random)
{
    Workload *workload = workload_new(improviser->bounds.paths);

    *draft = (Draft){.improviser = improviser, .random = random};
    builder_start(&draft->builder, workload, &improviser->bounds);
    builder_emit_on(&draft->builder, OP_MAYFAIL, 0);
    if (random) {
        choose_cores(draft);
        add_cast(draft, 2 + draft_below(draft, draft->theme == THEME_NAMES ? 3 : 1));
        draft->builder.random = improviser->any_range ? random : NULL;
        draft->builder.unit = choose_unit(draft);
        draft->syncing = draft_chance(draft, 0.18) ? 0.8 : 0.02;
        draft->builder.maker = choose_maker(draft);
    }
}

void draft_crowd(Draft *draft)
{
    bool of_names = draft->theme == THEME_NAMES;

    draft->is_crowded = true;
    add_cores(draft, cores_with(STAPLE) & cores_with(THEME_NAMES), of_names);
    add_cores(draft, cores_with(STAPLE) & ~cores_with(draft->theme), draft_chance(draft, 0.4));
    add_cast(draft, of_names);
}

void draft_end_setup(Draft *draft)
{
    if (draft->builder.workload->operations->len > 1) {
        builder_end_setup(&draft->builder);
        builder_emit_on(&draft->builder, OP_MAYFAIL, 0);
    }
}

void draft_note_path(Draft *draft, unsigned path)
{
    const uint8_t *known = memchr(draft->recent, (int)path, DRAFT_RECENT);

    if (path) {
        memmove(draft->recent + 1, draft->recent,
                known ? (size_t)(known - draft->recent) : DRAFT_RECENT - 1);
        draft->recent[0] = (uint8_t)path;
        draft->cast |= draft->improviser->choices.upwards[path];
    }
}

bool draft_add(Draft *draft, Operation op)
{
    if (op.kind == OP_MAYFAIL || !simulation_apply(&draft->builder.simulation, &op)) {
        return false;
    }
    g_array_append_val(draft->builder.workload->operations, op);
    if (op.kind != OP_CLOSE && op.kind != OP_FSYNC && op.kind != OP_FDATASYNC) {
        draft_note_path(draft, op.path);
        draft_note_path(draft, op.other);
    }
    return true;
}

/* How much @path has to do with what came before. */
static double nearness(const Draft *draft, unsigned path)
{
    const Paths *paths = draft->improviser->bounds.paths;
    double focus = draft->theme != THEME_NAMES ? 12 : draft->is_crowded ? 1.5 : 3;

    return !(draft->cast & BIT(path))                    ? 0.01
           : path == draft->recent[0]                    ? focus
           : path == draft->recent[1]                    ? 1.5
           : paths_within(paths, draft->recent[0], path) ? 1.5
                                                         : 1;
}

/* A second name that is in use would have to go first, and with it an inode that has a history. */
static double weigh_in_crowd(const Draft *draft, const CoreChoice *choice)
{
    bool replaces = choice->core != CORE_EXCHANGE &&
                    simulation_lookup(&draft->builder.simulation, choice->other);

    return !draft->is_crowded || !choice->other || !core_is(choice->core, THEME_NAMES)
               ? 1
               : (replaces ? 0.4 : 1) * (is_directory(draft, choice->path) ? 2 : 1);
}

/* What is there already has a history, and the builder would have to make the rest. */
static double weigh_choice(const Draft *draft, const CoreChoice *choice, const double *near)
{
    bool is_there = simulation_lookup(&draft->builder.simulation, choice->path),
         makes = choice->core == CORE_CREAT || choice->core == CORE_MKDIR ||
                 choice->core == CORE_LINKAT || choice->core == CORE_MKFIFO;
    bool fills_other = core_is(choice->core, TWO_PATHS) && core_is(choice->core, CHANGING_DATA);

    return (choice->needs & ~draft->improviser->features ? 0 : 1) *
           (choice->range == RANGE_LARGE ? 0.1 : 1) *
           (is_there != makes   ? 1
            : draft->is_crowded ? 0.1
                                : 0.25) *
           weigh_in_crowd(draft, choice) *
           (fills_other     ? MIN(near[choice->path], 1) * near[choice->other]
            : choice->other ? near[choice->path] * MIN(near[choice->other], 1.5)
                            : near[choice->path]);
}

static const CoreChoice *draw_choice(const Draft *draft, Core core)
{
    const Choices *choices = &draft->improviser->choices;
    const CoreChoice *chosen = NULL;
    double near[OP_MAX_PATHS] = {0}, total = 0;

    for (unsigned path = 0; path < choices->bounds->paths->count; path++) {
        near[path] = nearness(draft, path);
    }
    for (unsigned i = choices->starts[core]; i < choices->starts[core + 1]; i++) {
        const CoreChoice *choice = &g_array_index(choices->all, CoreChoice, i);
        double weight = weigh_choice(draft, choice, near);

        total += weight;
        chosen = g_rand_double(draft->random) * total < weight ? choice : chosen;
    }
    return chosen;
}

/* An operation may fail here, so it can have flags that only some file systems know. */
static void vary_flags(const Draft *draft, Operation *op)
{
    static const uint32_t flags[] = {FS_NODUMP_FL, FS_NOATIME_FL, FS_NOCOW_FL, FS_COMPR_FL,
                                     FS_JOURNAL_DATA_FL};

    op->flags = op->kind == OP_CHATTR ? flags[draft_below(draft, G_N_ELEMENTS(flags))] : op->flags;
}

const CoreChoice *draft_add_core(Draft *draft, Cores cores)
{
    GArray *list = draft->builder.workload->operations;
    Simulation before = draft->builder.simulation;
    unsigned count = list->len;

    for (unsigned tries = 0; cores && tries < MAX_TRIES; tries++) {
        const CoreChoice *choice = draw_choice(draft, draw_core(draft, cores));

        if (choice &&
            builder_add_core(&draft->builder, choice, draft->steps++ % BOUNDS_MAX_LENGTH)) {
            vary_flags(draft, &g_array_index(list, Operation, list->len - 1));
            draft_note_path(draft, choice->path);
            draft_note_path(draft, choice->other);
            return choice;
        }
        g_array_set_size(list, count);
        draft->builder.simulation = before;
    }
    return NULL;
}

static unsigned draw_from_cast(const Draft *draft)
{
    int path = -1;

    for (unsigned skip = draft_below(draft, (size_t)__builtin_popcountll(draft->cast | 1)) + 1;
         skip; skip--) {
        path = g_bit_nth_lsf(draft->cast | 1, path);
    }
    return (unsigned)path;
}

/* Most sync what was changed last, or its directory. The rest sync something else that is near. */
static void add_point(Draft *draft, bool of_names)
{
    const Paths *paths = draft->improviser->bounds.paths;
    Simulation *simulation = &draft->builder.simulation;
    double luck = g_rand_double(draft->random);
    unsigned path = luck < (!of_names           ? 0.9
                            : draft->is_crowded ? 0.45
                                                : 0.6)
                        ? draft->recent[0]
                    : luck < 0.75                     ? draft->recent[1]
                    : luck < 0.9 && draft->is_crowded ? draft->recent[2 + draft_below(draft, 2)]
                                                      : draw_from_cast(draft);
    OpKind kind = draft_chance(draft, of_names ? 0.08 : 0.35) ? OP_FDATASYNC : OP_FSYNC;

    if (draft_chance(draft, draft->syncing)) {
        kind = OP_SYNC;
        path = 0;
    } else if (luck < 0.75 && draft_chance(draft, of_names ? 0.35 : 0.04)) {
        path = paths->at[path].parent;
    }
    if (!simulation->open[path] && !simulation_lookup(simulation, path) &&
        draft_chance(draft, 0.3)) {
        draft_add(draft, (Operation){.kind = OP_OPEN,
                                     .path = (uint8_t)path,
                                     .flags = O_RDWR | O_CREAT,
                                     .mode = 0777});
    }
    for (; !draft_add(draft, (Operation){.kind = kind, .path = (uint8_t)path}); kind = OP_FSYNC) {
        path = paths->at[path].parent;
    }
}

void draft_add_point(Draft *draft)
{
    add_point(draft, draft_chance(draft, 0.5));
}

static void maybe_forget(Draft *draft, double chance)
{
    if (chance > 0 && draft_chance(draft, chance)) {
        draft_add_core(draft, draft->improviser->cores & CORE_BIT(CORE_EVICT));
    }
}

void draft_add_step(Draft *draft, bool with_point)
{
    maybe_forget(draft, draft->forgetting);

    const CoreChoice *choice = draft_add_core(draft, draft->cores);

    if (choice && with_point && !core_is(choice->core, SYNCING)) {
        maybe_forget(draft, draft->forgetting / 2);
        add_point(draft, core_is(choice->core, THEME_NAMES));
        if (core_is(choice->core, THEME_NAMES) && draft_chance(draft, 0.2)) {
            add_point(draft, true);
        }
    }
}

Workload *draft_finish(Draft *draft)
{
    Workload *workload = draft->builder.workload;

    if (!operations[workload_at(workload, workload->operations->len - 1)->kind].persists) {
        if (draft->random) {
            draft_add_point(draft);
        } else {
            draft_add(draft, (Operation){.kind = OP_SYNC});
        }
    }
    g_string_assign(workload->skeleton, GUIDED_SKELETON);
    return workload;
}
