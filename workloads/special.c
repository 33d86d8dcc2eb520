/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The core operations for features, atomic updates and maintenance. */
#include "workloads/ranges.h"

#define BLOCK ((uint64_t)SIMULATION_BLOCK)
#define MANY_LINKS 200 /* more than a leaf of btrfs has room for */
#define FIRST_ID 1000U

static bool add_as(Builder *builder, const CoreChoice *choice, Core core)
{
    CoreChoice other = *choice;

    other.core = (uint8_t)core;
    return builder_add_wide(builder, &other, 0);
}

/* Its length must be a power of two, and divide its offset. */
static bool write_atomically(Builder *builder, const CoreChoice *choice)
{
    Operation op = {choice->core == CORE_ATOMIC_WRITE ? OP_ATOMIC_WRITE : OP_ATOMIC_UPDATE,
                    .path = choice->path};

    if (!builder_need_data(builder, op.path, choice->range == RANGE_APPEND ? 0 : APPENDED)) {
        return false;
    }
    ranges_place(builder, &op, choice->range);
    if (op.kind == OP_ATOMIC_WRITE) {
        op.length = 1UL << g_bit_nth_msf(op.length, -1);
        op.offset -= op.offset % op.length;
    }
    return builder_emit(builder, op);
}

/* The range `append` stands for all of both files, whose sizes then differ. */
static bool exchange_range(Builder *builder, const CoreChoice *choice)
{
    Operation op = {choice->core == CORE_COMMIT_RANGE ? OP_COMMIT_RANGE : OP_EXCHANGE_RANGE,
                    choice->path, choice->other,
                    .offset = choice->range == RANGE_MIDDLE ? BLOCK : 0,
                    .length = choice->range == RANGE_APPEND ? 0 : 4 * BLOCK};

    return builder_need_data(builder, op.path, APPENDED) &&
           builder_need_data(builder, op.other, APPENDED) &&
           builder_emit_sized(builder, OP_WRITE, op.path, APPENDED - BLOCK, 2 * BLOCK) &&
           builder_emit(builder, op);
}

/* An overwrite gives it a second extent, where those are not made in place. */
static bool defragment(Builder *builder, unsigned path)
{
    return builder_need_data(builder, path, APPENDED) &&
           builder_emit_on(builder, OP_WRITEBACK, path) &&
           builder_emit_sized(builder, OP_WRITE, path, BLOCK, BLOCK) &&
           builder_emit_on(builder, OP_WRITEBACK, path) &&
           builder_emit_on(builder, OP_DEFRAG, path);
}

bool builder_add_special(Builder *builder, const CoreChoice *choice, unsigned position)
{
    static const OpKind kinds[CORE_COUNT] = {
        [CORE_ACL] = OP_ACL,           [CORE_PROJECT] = OP_PROJECT, [CORE_ENCRYPT] = OP_ENCRYPT,
        [CORE_CASEFOLD] = OP_CASEFOLD, [CORE_RESIZE] = OP_RESIZE,   [CORE_BALANCE] = OP_BALANCE,
        [CORE_SCRUB] = OP_SCRUB,       [CORE_REPLACE] = OP_REPLACE, [CORE_FSTRIM] = OP_FSTRIM,
        [CORE_COMMIT] = OP_COMMIT};
    unsigned path = choice->path, other = choice->other;
    OpKind kind = kinds[choice->core];

    switch (choice->core) {
    case CORE_WHITEOUT:
        return builder_need_present(builder, path) && builder_need_parent(builder, other) &&
               builder_need_empty(builder, other) && builder_close_below(builder, path) &&
               builder_emit_pair(builder, OP_WHITEOUT, path, other);
    case CORE_MANY_LINKS:
        return builder_need_present(builder, path) &&
               builder_emit_sized(builder, OP_LINKS, path, 0, MANY_LINKS);
    case CORE_CLONE_HOLE:
        return builder_need_absent(builder, path) && builder_need_present(builder, path) &&
               builder_emit_sized(builder, OP_TRUNCATE, path, 0, APPENDED) &&
               add_as(builder, choice, CORE_CLONE);
    case CORE_SCLONE:
        return builder_add_wide(builder, choice, position);
    case CORE_ACL:
    case CORE_PROJECT:
        return builder_need_present(builder, path) &&
               builder_emit_sized(builder, kind, path, FIRST_ID + position, 0);
    case CORE_ENCRYPT:
    case CORE_CASEFOLD:
        return builder_need_present(builder, path) && builder_need_empty(builder, path) &&
               builder_emit_on(builder, kind, path);
    case CORE_VERITY:
        return builder_need_data(builder, path, 1) && builder_close_below(builder, 0) &&
               builder_emit_on(builder, OP_VERITY, path);
    case CORE_ATOMIC_UPDATE:
    case CORE_ATOMIC_WRITE:
        return write_atomically(builder, choice);
    case CORE_EXCHANGE_RANGE:
    case CORE_COMMIT_RANGE:
        return exchange_range(builder, choice);
    case CORE_DEFRAG:
        return defragment(builder, path);
    case CORE_GC:
        return (builder->simulation.is_aged || builder_emit_on(builder, OP_AGE, 0)) &&
               builder_emit_on(builder, OP_GC, 0);
    default:
        return builder_emit_on(builder, kind, 0);
    }
}
