/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The core operations that ACE does not know. */
#include "workloads/ranges.h"

#include <linux/fs.h>
#include <sys/stat.h>

#define BLOCK ((uint64_t)SIMULATION_BLOCK)
#define MANY_XATTRS 24
#define SMALL_XATTR 16
#define BIG_XATTR 900      /* a block of 1024 bytes holds one */
#define MANY_ENTRIES 40    /* they need two blocks of 4096 */
#define JOURNAL_ROUNDS 160 /* they wrap a journal of 1024 blocks */
#define ROOM_LEFT (256U << 10)
#define KEPT_DIRECTORIES 0.8
#define SOME_TIME 1000000000U

static bool emit_open(Builder *builder, unsigned path, uint32_t flags)
{
    return builder_need_parent(builder, path) &&
           builder_emit(builder, (Operation){.kind = OP_OPEN,
                                             .path = (uint8_t)path,
                                             .flags = O_RDWR | O_CREAT | flags,
                                             .mode = 0777});
}

static bool write_opened(Builder *builder, const CoreChoice *choice, uint32_t flags)
{
    Operation op = {.kind = flags & O_DIRECT ? OP_DWRITE : OP_WRITE, .path = choice->path};

    if ((choice->range != RANGE_APPEND && choice->range != RANGE_INLINE &&
         !builder_need_data(builder, op.path, BLOCK)) ||
        !emit_open(builder, op.path, flags)) {
        return false;
    }
    ranges_place(builder, &op, choice->range);
    op.kind = OP_WRITE;
    return builder_emit(builder, op) && builder_close_below(builder, op.path);
}

static bool shift(Builder *builder, const CoreChoice *choice)
{
    return builder_need_data(builder, choice->path, APPENDED) &&
           builder_emit(builder,
                        (Operation){.kind = OP_FALLOC,
                                    .path = choice->path,
                                    .flags = choice->core == CORE_INSERT ? FALLOC_FL_INSERT_RANGE
                                                                         : FALLOC_FL_COLLAPSE_RANGE,
                                    .offset = choice->range == RANGE_START ? 0 : 2 * BLOCK,
                                    .length = 2 * BLOCK});
}

/* Only one file is sure to have the same bytes twice. */
static bool share(Builder *builder, const CoreChoice *choice)
{
    Operation op = {
        .kind = OP_DEDUPE, choice->path, choice->path, .offset = 4 * BLOCK, .length = 2 * BLOCK};

    if (choice->core != CORE_DEDUPE) {
        uint64_t size = simulation_at(&builder->simulation, choice->other)->size;

        op.kind = choice->core == CORE_SCLONE ? OP_SCLONE : OP_CLONE;
        op.other = choice->other;
        op.offset = choice->range == RANGE_START    ? 0
                    : choice->range == RANGE_MIDDLE ? BLOCK
                                                    : (size + BLOCK - 1) / BLOCK * BLOCK;
        op.length = choice->range == RANGE_MIDDLE ? op.length : 0;
    }
    return builder_need_data(builder, op.path, APPENDED) &&
           builder_need_present(builder, op.other) && builder_emit(builder, op);
}

static bool need_subvolume(Builder *builder, unsigned path)
{
    return simulation_is_volume(&builder->simulation, path) ||
           (builder_need_absent(builder, path) && builder_emit_on(builder, OP_SUBVOLUME, path));
}

/* Those that change which names there are. */
static bool add_names(Builder *builder, const CoreChoice *choice)
{
    unsigned path = choice->path, other = choice->other;

    switch (choice->core) {
    case CORE_TMPFILE:
    case CORE_LINKAT:
        return (choice->core == CORE_LINKAT ? builder_need_absent : builder_need_parent)(builder,
                                                                                         path) &&
               builder_emit_on(builder, OP_TMPFILE, path) &&
               builder_emit_sized(builder, OP_WRITE, path, 0, 2 * BLOCK) &&
               (choice->core == CORE_TMPFILE || builder_emit_pair(builder, OP_LINKAT, path, path));
    case CORE_WRITE_UNLINKED:
        return builder_need_open(builder, path) && builder_emit_on(builder, OP_UNLINK, path) &&
               builder_emit_sized(builder, OP_WRITE, path, 0, 2 * BLOCK);
    case CORE_REPLACE_OPEN:
        return builder_need_present(builder, path) && builder_need_open(builder, other) &&
               builder_close_below(builder, path) &&
               builder_emit_pair(builder, OP_RENAME, path, other);
    case CORE_ROTATE:
        return builder_add_core(
                   builder, &(CoreChoice){CORE_RENAME, choice->path, .other = choice->other}, 0) &&
               builder_need_present(builder, path);
    case CORE_SUBVOLUME:
        return builder_need_absent(builder, path) && need_subvolume(builder, path);
    case CORE_SNAPSHOT: /* of the root, if there is no other path */
        return need_subvolume(builder, other) && builder_need_absent(builder, path) &&
               builder_emit_pair(builder, OP_SNAPSHOT, other, path);
    case CORE_RMSUBVOLUME:
        return need_subvolume(builder, path) && builder_close_below(builder, path) &&
               builder_emit_on(builder, OP_RMSUBVOLUME, path);
    case CORE_MKFIFO:
        return builder_need_absent(builder, path) &&
               builder_emit(
                   builder,
                   (Operation){.kind = OP_MKNOD, .path = choice->path, .mode = S_IFIFO | 0644});
    case CORE_FILE_FOR_DIR:
    case CORE_DIR_FOR_FILE:
        return builder_need_present(builder, path) && builder_need_absent(builder, path) &&
               builder_emit_on(builder, choice->core == CORE_FILE_FOR_DIR ? OP_OPEN : OP_MKDIR,
                               path);
    case CORE_FSYNC_REMOVED:
        return builder_need_present(builder, path) && builder_need_empty(builder, path) &&
               builder_need_open(builder, path) && builder_emit_on(builder, OP_RMDIR, path) &&
               builder_emit_on(builder, OP_FSYNC, path) && builder_close_below(builder, path);
    default: /* CORE_REUSE: the blocks are free once the removal is durable */
        return builder_need_data(builder, path, APPENDED) &&
               builder_emit_on(builder, OP_FSYNC, path) && builder_need_absent(builder, path) &&
               builder_need_present(builder, other) &&
               builder_emit_on(builder, OP_FSYNC, builder->bounds->paths->at[path].parent) &&
               builder_add_core(builder, &(CoreChoice){CORE_WRITE, .path = choice->other}, 0);
    }
}

/* Those that change what a file or a directory has. */
static bool add_attributes(Builder *builder, const CoreChoice *choice, unsigned position)
{
    unsigned path = choice->path;

    switch (choice->core) {
    case CORE_BIG_XATTR:
        return builder_emit_sized(builder, OP_XATTRS, path, 1, BIG_XATTR);
    case CORE_MANY_XATTRS:
    case CORE_RMXATTRS:
        return builder_emit_sized(builder, OP_XATTRS, path, MANY_XATTRS, SMALL_XATTR) &&
               (choice->core == CORE_MANY_XATTRS ||
                (builder_emit_on(builder, OP_FSYNC, path) &&
                 builder_emit_sized(builder, OP_RMXATTRS, path, MANY_XATTRS / 2, 0)));
    case CORE_CHATTR:
        return builder_emit(
            builder, (Operation){.kind = OP_CHATTR, .path = choice->path, .flags = FS_NODUMP_FL});
    case CORE_CHOWN:
        return builder_emit_sized(builder, OP_CHOWN, path, 1000 + position, 0);
    case CORE_TOUCH:
        return builder_emit_sized(builder, OP_TOUCH, path, SOME_TIME + 2 * position, 0);
    default:
        return ((choice->core == CORE_DEPOPULATE &&
                 simulation_at(&builder->simulation, path)->populated) ||
                builder_emit_sized(builder, OP_POPULATE, path, 0, MANY_ENTRIES)) &&
               (choice->core == CORE_POPULATE ||
                builder_emit_sized(builder, OP_DEPOPULATE, path, 0, MANY_ENTRIES / 2));
    }
}

/* An open directory stays, and so may know of things that its files have forgotten. */
static bool evict(Builder *builder)
{
    bool in_part = builder->random && g_rand_boolean(builder->random);

    builder_close_below(builder, 0);
    for (unsigned path = 1; in_part && path < builder->bounds->paths->count; path++) {
        if (simulation_at(&builder->simulation, path)->type == SIM_DIRECTORY &&
            g_rand_double(builder->random) < KEPT_DIRECTORIES) {
            builder_need_open(builder, path);
        }
    }
    return builder_emit_on(builder, OP_EVICT, 0);
}

bool builder_add_wide(Builder *builder, const CoreChoice *choice, unsigned position)
{
    static const uint32_t modes[] = {O_SYNC, O_APPEND, O_DIRECT, O_TRUNC};
    unsigned path = choice->path;

    switch (choice->core) {
    case CORE_DURABLE:
        return builder_need_data(builder, path, APPENDED) && builder_emit_on(builder, OP_SYNC, 0);
    case CORE_COLLAPSE:
    case CORE_INSERT:
        return shift(builder, choice);
    case CORE_CLONE:
    case CORE_DEDUPE:
    case CORE_SCLONE:
        return share(builder, choice);
    case CORE_BIG_XATTR ... CORE_TOUCH:
    case CORE_POPULATE:
    case CORE_DEPOPULATE:
        return builder_need_present(builder, path) && add_attributes(builder, choice, position);
    case CORE_OSYNC ... CORE_OTRUNC:
        return write_opened(builder, choice, modes[choice->core - CORE_OSYNC]);
    case CORE_EVICT:
        return evict(builder);
    case CORE_WRITEBACK:
        return builder_need_data(builder, path, 1) && builder_emit_on(builder, OP_WRITEBACK, path);
    case CORE_FREEZE:
    case CORE_REMOUNT:
        return builder_emit_on(builder, choice->core == CORE_FREEZE ? OP_FREEZE : OP_REMOUNT, 0);
    case CORE_CHURN:
        return builder_emit_sized(builder, OP_CHURN, 0, 0, JOURNAL_ROUNDS);
    case CORE_FILL:
        return builder_need_present(builder, path) && builder_emit_on(builder, OP_MAYFAIL, 0) &&
               builder_emit_sized(builder, OP_FILL, path, 0, ROOM_LEFT);
    default:
        return add_names(builder, choice);
    }
}
