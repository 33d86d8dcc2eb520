/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Variations of a workload. Each adds its operations again, so those that have become invalid go.
 */
#include "workloads/draft.h"

#define MAX_OPERATIONS 56 /* beyond that, more is removed than added */
#define MAX_CHANGES 3

typedef enum { INSERT_STEP, INSERT_POINT, REMOVE, CHANGE, SPLICE, AGE } Mutation;

static Mutation draw_mutation(const Draft *draft, const Workload *workload)
{
    static const Mutation kinds[] = {INSERT_STEP,  INSERT_STEP, INSERT_STEP, INSERT_STEP,
                                     INSERT_POINT, REMOVE,      REMOVE,      CHANGE,
                                     CHANGE,       SPLICE,      SPLICE,      AGE};

    return workload->operations->len > MAX_OPERATIONS
               ? draft_chance(draft, 0.5) ? REMOVE : AGE
               : kinds[draft_below(draft, G_N_ELEMENTS(kinds))];
}

static uint64_t draw_size(const Draft *draft, uint64_t near)
{
    static const uint64_t sizes[] = {1,    60,   1024,  2048,  3000,  4096,
                                     4097, 8192, 12288, 32768, 65536, 131072};
    uint64_t size = sizes[draft_below(draft, G_N_ELEMENTS(sizes))];

    return draft_chance(draft, 0.5)                  ? size
           : near > size && draft_chance(draft, 0.5) ? near - size
                                                     : near + size;
}

/* Gives it other numbers; or, if it has none that matter, another path. */
static void add_changed(Draft *draft, Operation op)
{
    Operation changed = op;
    bool aligned = op.kind == OP_DWRITE || op.kind == OP_MMAPWRITE || op.kind == OP_CLONE;
    uint64_t unit = aligned ? SIMULATION_BLOCK : 1;

    if (op.kind >= OP_FSYNC && op.kind <= OP_SYNC) {
        draft_add_point(draft);
        return;
    }
    if ((op.kind >= OP_TRUNCATE && op.kind <= OP_FALLOC) || op.kind == OP_CLONE) {
        uint64_t *number =
            op.kind == OP_TRUNCATE || draft_chance(draft, 0.5) ? &changed.length : &changed.offset;

        *number = (draw_size(draft, *number) + unit - 1) / unit * unit;
    } else if (op.other) {
        changed.other =
            (uint8_t)(1 + draft_below(draft, draft->improviser->bounds.paths->count - 1));
    } else if (op.path && op.kind > OP_CLOSE) {
        changed.path = draft->recent[draft_below(draft, DRAFT_RECENT)];
    }
    if (!draft_add(draft, changed)) {
        draft_add(draft, op);
    }
}

/* The set-up ends before operation @boundary. */
static void add_range(Draft *draft, const Workload *workload, unsigned first, unsigned end,
                      unsigned boundary)
{
    for (unsigned i = first; i < MIN(end, workload->operations->len); i++) {
        if (i == boundary) {
            draft_end_setup(draft);
        }
        if (i >= boundary || boundary == UINT_MAX || workload_at(workload, i)->kind < OP_FSYNC ||
            workload_at(workload, i)->kind > OP_SYNC) {
            draft_add(draft, *workload_at(workload, i));
        }
    }
}

static Workload *mutate(const Improviser *improviser, GRand *random, const Workload *workload,
                        const Workload *mate)
{
    unsigned count = workload->operations->len, setup = workload->setup_count;
    Draft draft;

    draft_start(&draft, improviser, random);

    Mutation mutation = draw_mutation(&draft, workload);
    unsigned at = setup + 1 + draft_below(&draft, MAX(count - setup, 2) - 1), next = at;

    add_range(&draft, workload, 0, at, mutation == AGE ? at - 1 : setup);
    if (mutation == INSERT_STEP) {
        for (unsigned left = 1 + draft_below(&draft, 3); left; left--) {
            draft_add_step(&draft, draft_chance(&draft, 0.5));
        }
    } else if (mutation == INSERT_POINT) {
        draft_add_point(&draft);
    } else if (mutation == REMOVE) {
        next += 1 + draft_below(&draft, count > MAX_OPERATIONS ? count / 2 : 3);
    } else if (mutation == CHANGE && at < count) {
        add_changed(&draft, *workload_at(workload, next++));
    } else if (mutation == SPLICE) {
        unsigned from = draft_below(&draft, mate->operations->len);

        add_range(&draft, mate, from, from + MAX_OPERATIONS / 3, UINT_MAX);
        next = draft_chance(&draft, 0.5) ? count : at;
    }
    add_range(&draft, workload, next, count, UINT_MAX);
    return draft_finish(&draft);
}

Workload *improvise_on(const Improviser *improviser, GRand *random, const Workload *workload,
                       const Workload *mate)
{
    Workload *result = mutate(improviser, random, workload, mate);

    for (int left = g_rand_int_range(random, 0, MAX_CHANGES); left; left--) {
        g_autoptr(Workload) before = result;

        result = mutate(improviser, random, before, mate);
    }
    return result;
}

Workload *improviser_adopt(const Improviser *improviser, const Workload *workload)
{
    Draft draft;

    draft_start(&draft, improviser, NULL);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        Operation op = *workload_at(workload, i);
        int path = paths_find(improviser->bounds.paths, workload->paths->at[op.path].text, NULL),
            other = paths_find(improviser->bounds.paths, workload->paths->at[op.other].text, NULL);

        if (i == workload->setup_count) {
            draft_end_setup(&draft);
        }
        op.path = (uint8_t)path;
        op.other = (uint8_t)other;
        if (path >= 0 && other >= 0 && !operation_only_steers(op.kind) &&
            !(operation_needs(&op) & ~improviser->features)) {
            draft_add(&draft, op);
        }
    }
    return draft_finish(&draft);
}
