/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bug needs a few operations on the same few files, and a sync of the right one before anything
 * else has made them durable. So each step favours the paths of those before it, and each workload
 * draws from a random part of the operations: that makes any one combination far more likely.
 */
#include "workloads/draft.h"

#include <linux/fs.h>

#define MAX_TRIES 64
#define MIN_CORES 4
#define CORE_SHARE 0.2

/* What is not listed has 10. What has several modes has more, and what costs much time less. */
static unsigned weight_of(Core core)
{
    static const uint8_t weights[CORE_COUNT] = {
        [CORE_CREAT] = 30,    [CORE_MKDIR] = 15,     [CORE_UNLINK] = 30,
        [CORE_REMOVE] = 1,    [CORE_LINK] = 30,      [CORE_RENAME] = 50,
        [CORE_TRUNCATE] = 30, [CORE_WRITE] = 50,     [CORE_FALLOC] = 100,
        [CORE_SETXATTR] = 15, [CORE_FDATASYNC] = 3,  [CORE_FSYNC_UNLINKED] = 4,
        [CORE_ROTATE] = 20,   [CORE_EVICT] = 20,     [CORE_WRITEBACK] = 20,
        [CORE_POPULATE] = 3,  [CORE_DEPOPULATE] = 2, [CORE_MANY_XATTRS] = 5,
        [CORE_RMXATTRS] = 4,  [CORE_REMOUNT] = 5,    [CORE_CHURN] = 1,
        [CORE_FILL] = 2,      [CORE_MKFIFO] = 4,
    };

    return weights[core] ? weights[core] : 10;
}

Improviser *improviser_new(const Options *options, unsigned features, GError **error)
{
    g_auto(Bounds) bounds = {NULL};

    if (!bounds_parse(&bounds, options, error)) {
        return NULL;
    }

    Improviser *improviser = g_new(Improviser, 1);

    *improviser = (Improviser){bounds, .features = features, .any_length = !options->length};
    paths_ref(bounds.paths);
    choices_init(&improviser->choices, &improviser->bounds);
    g_assert(improviser->choices.all);
    EACH_IN(const CoreChoice, choice, improviser->choices.all) {
        improviser->cores |= choice->needs & ~features ? 0 : BIT(choice->core);
    }
    return improviser;
}

void improviser_free(Improviser *improviser)
{
    choices_clear(&improviser->choices);
    bounds_clear(&improviser->bounds);
    g_free(improviser);
}

/* Unless @weighted, the common ones have less of a lead. */
static Core draw_core(const Draft *draft, uint64_t cores, bool weighted)
{
    unsigned total = 0;
    Core chosen = 0;

    for (Core core = 0; core < CORE_COUNT; core++) {
        unsigned whole = cores & BIT(core) ? weight_of(core) : 0;
        unsigned weight = weighted || whole <= 10 ? whole : 10 + (whole - 10) / 3;

        chosen = weight && draft_below(draft, total += weight) < weight ? core : chosen;
    }
    return chosen;
}

void draft_start(Draft *draft, const Improviser *improviser, GRand *random)
{
    Workload *workload = workload_new(improviser->bounds.paths);

    *draft = (Draft){.improviser = improviser, .random = random};
    builder_start(&draft->builder, workload, &improviser->bounds);
    builder_emit_on(&draft->builder, OP_MAYFAIL, 0);
    for (unsigned i = 0;
         random && i < MIN_CORES + CORE_SHARE * __builtin_popcountll(improviser->cores); i++) {
        draft->cores |= BIT(draw_core(draft, improviser->cores, true));
    }
}

void draft_end_setup(Draft *draft)
{
    if (draft->builder.workload->operations->len > 1) {
        builder_end_setup(&draft->builder);
        builder_emit_on(&draft->builder, OP_MAYFAIL, 0);
    }
}

static void note_path(Draft *draft, unsigned path)
{
    const uint8_t *known = memchr(draft->recent, (int)path, DRAFT_RECENT);

    if (path) {
        memmove(draft->recent + 1, draft->recent,
                known ? (size_t)(known - draft->recent) : DRAFT_RECENT - 1);
        draft->recent[0] = (uint8_t)path;
    }
}

bool draft_add(Draft *draft, Operation op)
{
    if (op.kind == OP_MAYFAIL || !simulation_apply(&draft->builder.simulation, &op)) {
        return false;
    }
    g_array_append_val(draft->builder.workload->operations, op);
    if (op.kind != OP_CLOSE) {
        note_path(draft, op.path);
        note_path(draft, op.other);
    }
    return true;
}

/* How much @path has to do with what came before. */
static unsigned nearness(const Draft *draft, unsigned path)
{
    const Paths *paths = draft->improviser->bounds.paths;
    unsigned score = simulation_lookup(&draft->builder.simulation, path) != 0, near = 0;

    for (unsigned i = 0; path && i < DRAFT_RECENT && draft->recent[i]; i++) {
        unsigned other = draft->recent[i];

        near = MAX(near, other == path ? (i < 2 ? 4U : 3U)
                         : paths_within(paths, other, path) || paths_within(paths, path, other)
                             ? 2U
                             : paths->at[other].parent == paths->at[path].parent);
    }
    return score + near;
}

static const CoreChoice *draw_choice(const Draft *draft, Core core)
{
    const Choices *choices = &draft->improviser->choices;
    unsigned first = choices->starts[core], count = choices->starts[core + 1] - first,
             best_score = 0;
    const CoreChoice *best = NULL;

    for (unsigned rivals = 1U << draft_below(draft, 6); count && rivals; rivals--) {
        const CoreChoice *choice =
            &g_array_index(choices->all, CoreChoice, first + draft_below(draft, count));
        bool has_data =
            core_changes_data(core) &&
            simulation_at(&draft->builder.simulation, choice->path)->size >= SIMULATION_BLOCK;
        unsigned score = 1 + 4 * has_data + 2 * nearness(draft, choice->path) +
                         (choice->other ? nearness(draft, choice->other) / 2 : 0);

        if (!(choice->needs & ~draft->improviser->features) && score > best_score &&
            (choice->range != RANGE_LARGE || draft_chance(draft, 0.1))) {
            best = choice;
            best_score = score;
        }
    }
    return best;
}

/* An operation may fail here, so it can have flags that only some file systems know. */
static void vary_flags(const Draft *draft, Operation *op)
{
    static const uint32_t flags[] = {FS_NODUMP_FL, FS_NOATIME_FL, FS_NOCOW_FL, FS_COMPR_FL,
                                     FS_JOURNAL_DATA_FL};

    op->flags = op->kind == OP_CHATTR ? flags[draft_below(draft, G_N_ELEMENTS(flags))] : op->flags;
}

static const CoreChoice *add_core(Draft *draft, uint64_t cores)
{
    GArray *list = draft->builder.workload->operations;
    Simulation before = draft->builder.simulation;
    unsigned count = list->len;

    for (unsigned tries = 0; cores && tries < MAX_TRIES; tries++) {
        const CoreChoice *choice = draw_choice(draft, draw_core(draft, cores, false));

        if (choice &&
            builder_add_core(&draft->builder, choice, draft->steps++ % BOUNDS_MAX_LENGTH)) {
            vary_flags(draft, &g_array_index(list, Operation, list->len - 1));
            note_path(draft, choice->path);
            note_path(draft, choice->other);
            return choice;
        }
        g_array_set_size(list, count);
        draft->builder.simulation = before;
    }
    return NULL;
}

/* Most sync what was changed last, or its directory. The rest sync something else that is near. */
static void add_point(Draft *draft, bool of_data)
{
    const Paths *paths = draft->improviser->bounds.paths;
    double luck = g_rand_double(draft->random);
    unsigned path =
        draft->recent[luck < (of_data ? 0.78 : 0.65) ? 0 : draft_below(draft, DRAFT_RECENT)];
    OpKind kind = draft_chance(draft, of_data ? 0.55 : 0.1) ? OP_FDATASYNC : OP_FSYNC;

    if (luck > 0.96) {
        kind = OP_SYNC;
        path = 0;
    } else if (luck > 0.9) {
        path = draft_below(draft, paths->count);
    } else if (draft_chance(draft, of_data ? 0.08 : 0.35)) {
        path = paths->at[path].parent;
    }

    Simulation *simulation = &draft->builder.simulation;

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

void draft_add_step(Draft *draft, bool with_point)
{
    const CoreChoice *choice = add_core(draft, draft->cores);

    if (choice && with_point && !core_syncs(choice->core)) {
        add_point(draft, core_changes_data(choice->core));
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

static unsigned draw_length(const Draft *draft, bool brief)
{
    uint64_t lengths = draft->improviser->bounds.lengths;
    int length = -1;

    if (draft->improviser->any_length) {
        return brief ? 1 + draft_below(draft, 3) : 3 + draft_below(draft, 10);
    }
    for (unsigned skip = draft_below(draft, (size_t)__builtin_popcountll(lengths)) + 1; skip;
         skip--) {
        length = g_bit_nth_lsf(lengths, length);
    }
    return (unsigned)length;
}

static void add_old_file(Draft *draft)
{
    const Bounds *bounds = &draft->improviser->bounds;
    unsigned path = 1 + draft_below(draft, bounds->paths->count - 1);

    while (bounds->directories & BIT(path)) { /* a file comes after each */
        path++;
    }
    builder_need_data(&draft->builder, path, APPENDED);
    note_path(draft, path);
}

Workload *improvise(const Improviser *improviser, GRand *random, bool brief)
{
    const uint64_t makers = BIT(CORE_WRITE) | BIT(CORE_CREAT) | BIT(CORE_LINK) |
                            BIT(CORE_SETXATTR) | BIT(CORE_FALLOC) | BIT(CORE_SUBVOLUME);
    Draft draft;

    draft_start(&draft, improviser, random);

    double density = g_rand_double_range(random, 0.35, 0.9);

    bool aged = improviser->bounds.old_files || draft_chance(&draft, 0.8);

    for (unsigned left = aged ? 1 + draft_below(&draft, 2) : 0; left; left--) {
        add_old_file(&draft);
    }
    for (unsigned left = aged ? draft_below(&draft, 6) : 0; left; left--) {
        uint64_t cores =
            draft_chance(&draft, 0.6) ? makers & (draft.cores | BIT(CORE_WRITE)) : draft.cores;

        add_core(&draft, cores & improviser->cores);
    }
    draft_end_setup(&draft);
    for (unsigned left = draw_length(&draft, brief); left; left--) {
        draft_add_step(&draft, left == 1 || draft_chance(&draft, density));
    }
    return draft_finish(&draft);
}
