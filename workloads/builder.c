/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/builder.h"

/* ACE's sizes. */
#define OVERWRITTEN 5000U
#define OVERLAP 2000U
#define TRUNCATED 2500U
#define PERMISSIONS 0777U

#define BLOCK ((uint64_t)SIMULATION_BLOCK)
#define INLINE 60U /* fits into an inode */
#define LARGE (1U << 20)

void builder_start(Builder *builder, Workload *workload, const Bounds *bounds)
{
    builder->workload = workload;
    builder->bounds = bounds;
    workload_clear(workload);
    simulation_start(&builder->simulation, bounds->paths);
}

void builder_end_setup(Builder *builder)
{
    builder_close_below(builder, 0);
    builder->workload->setup_count = builder->workload->operations->len;
}

bool builder_emit(Builder *builder, Operation op)
{
    g_array_append_val(builder->workload->operations, op);
    return simulation_apply(&builder->simulation, &op);
}

bool builder_emit_on(Builder *builder, OpKind kind, unsigned path)
{
    return builder_emit(
        builder, (Operation){.kind = kind,
                             .path = (uint8_t)path,
                             .flags = kind == OP_OPEN ? O_RDWR | O_CREAT : 0,
                             .mode = strchr(operations[kind].arguments, 'M') ? PERMISSIONS : 0});
}

/* What it is; or, if it is absent, what the bounds would have it be. */
static bool is_directory(const Builder *builder, unsigned path)
{
    SimType type = simulation_at(&builder->simulation, path)->type;

    return type ? type == SIM_DIRECTORY : builder->bounds->directories & BIT(path);
}

static bool exists(const Builder *builder, unsigned path)
{
    return simulation_lookup(&builder->simulation, path);
}

bool builder_close_below(Builder *builder, unsigned directory)
{
    const Paths *paths = builder->bounds->paths;

    for (unsigned path = directory; path < paths->count; path++) {
        if (builder->simulation.open[path] && paths_within(paths, path, directory)) {
            builder_emit_on(builder, OP_CLOSE, path);
        }
    }
    return true;
}

bool builder_need_parent(Builder *builder, unsigned path)
{
    return builder_need_present(builder, builder->bounds->paths->at[path].parent);
}

bool builder_need_present(Builder *builder, unsigned path)
{
    return exists(builder, path) ||
           (builder_need_parent(builder, path) &&
            builder_emit_on(builder, is_directory(builder, path) ? OP_MKDIR : OP_OPEN, path));
}

bool builder_need_open(Builder *builder, unsigned path)
{
    return builder_need_present(builder, path) &&
           (builder->simulation.open[path] ||
            builder_emit_on(builder, is_directory(builder, path) ? OP_OPENDIR : OP_OPEN, path));
}

bool builder_need_data(Builder *builder, unsigned path, uint64_t size)
{
    uint64_t now = simulation_at(&builder->simulation, path)->size;

    return builder_need_open(builder, path) &&
           (now >= size || builder_emit(builder, (Operation){.kind = OP_WRITE,
                                                             .path = (uint8_t)path,
                                                             .offset = now,
                                                             .length = APPENDED}));
}

bool builder_need_empty(Builder *builder, unsigned directory)
{
    const Paths *paths = builder->bounds->paths;

    for (unsigned path = directory + 1; path < paths->count; path++) {
        if (paths->at[path].parent == directory && exists(builder, path) &&
            !builder_need_absent(builder, path)) {
            return false;
        }
    }

    uint32_t populated = simulation_at(&builder->simulation, directory)->populated;

    return builder_close_below(builder, directory) &&
           (!populated || builder_emit(builder, (Operation){.kind = OP_DEPOPULATE,
                                                            .path = (uint8_t)directory,
                                                            .length = populated}));
}

bool builder_need_absent(Builder *builder, unsigned path)
{
    if (!exists(builder, path)) {
        return builder_need_parent(builder, path);
    }
    return builder_need_empty(builder, path) &&
           builder_emit_on(builder, is_directory(builder, path) ? OP_RMDIR : OP_UNLINK, path);
}

void builder_place(Operation *op, DataRange range, uint64_t size)
{
    bool aligned = op->kind == OP_DWRITE || op->kind == OP_MMAPWRITE;
    uint64_t end = size + (aligned ? BLOCK - 1 : 0),
             overwritten = aligned ? 2 * BLOCK : OVERWRITTEN;
    const struct {
        uint64_t offset, length, truncated;
    } places[RANGE_COUNT] = {
        [RANGE_APPEND] = {end, APPENDED, size + APPENDED},
        [RANGE_START] = {0, overwritten, 0},
        [RANGE_MIDDLE] = {size / 2, overwritten, TRUNCATED},
        [RANGE_END] = {size - OVERLAP, overwritten, size - OVERLAP},
        [RANGE_INLINE] = {end, INLINE, INLINE},
        [RANGE_UNALIGNED] = {BLOCK - 1, BLOCK + 2, BLOCK + 1},
        [RANGE_BLOCKS] = {BLOCK, 2 * BLOCK, 2 * BLOCK},
        [RANGE_WHOLE] = {0, size, size},
        [RANGE_BEYOND] = {(size / BLOCK + 4) * BLOCK, 2 * BLOCK, size + 1},
        [RANGE_LARGE] = {end, LARGE, size + LARGE},
    };
    uint64_t offset = places[range].offset, length = places[range].length;

    if (op->kind == OP_TRUNCATE) {
        op->length = places[range].truncated;
    } else {
        op->offset = aligned ? offset / BLOCK * BLOCK : offset;
        op->length = aligned ? (length + BLOCK - 1) / BLOCK * BLOCK : length;
    }
}

static bool add_data_operation(Builder *builder, const CoreChoice *choice, OpKind kind)
{
    const uint64_t at_the_end = BIT(RANGE_INLINE) | BIT(RANGE_BEYOND) | BIT(RANGE_LARGE);
    Operation op = {.kind = kind, .path = choice->path, .flags = choice->falloc_flags};
    bool needs_data =
        !(BIT(choice->range) & at_the_end) && (choice->range != RANGE_APPEND || kind == OP_FALLOC);

    if (!builder_need_data(builder, op.path, needs_data ? OVERLAP : 0)) {
        return false;
    }
    builder_place(&op, choice->range, simulation_at(&builder->simulation, op.path)->size);
    return builder_emit(builder, op);
}

static bool add_two_paths(Builder *builder, const CoreChoice *choice, OpKind kind)
{
    unsigned from = choice->path, to = choice->other;
    bool ok = builder_need_present(builder, from);

    if (kind == OP_RENAME) {
        ok = ok && builder_need_parent(builder, to) && builder_need_empty(builder, to) &&
             builder_close_below(builder, from);
    } else if (kind == OP_EXCHANGE) {
        ok = ok && builder_need_present(builder, to) && builder_close_below(builder, from) &&
             builder_close_below(builder, to);
    } else {
        ok = ok && builder_need_absent(builder, to);
    }
    return ok &&
           builder_emit(builder,
                        (Operation){.kind = kind, .path = choice->path, .other = choice->other});
}

bool builder_add_core(Builder *builder, const CoreChoice *choice, unsigned position)
{
    static const OpKind kinds[CORE_FIRST_WIDE] = {
        OP_OPEN,     OP_MKDIR,       OP_RMDIR,    OP_UNLINK,    OP_REMOVE, OP_LINK,      OP_SYMLINK,
        OP_RENAME,   OP_EXCHANGE,    OP_TRUNCATE, OP_WRITE,     OP_DWRITE, OP_MMAPWRITE, OP_FALLOC,
        OP_SETXATTR, OP_REMOVEXATTR, OP_CHMOD,    OP_FDATASYNC, OP_FSYNC,
    };

    if (choice->core >= CORE_FIRST_WIDE) {
        return builder_add_wide(builder, choice, position);
    }

    OpKind kind = kinds[choice->core];
    unsigned path = choice->path;

    switch (choice->core) {
    case CORE_CREAT:
    case CORE_MKDIR:
        return builder_need_absent(builder, path) && builder_emit_on(builder, kind, path);
    case CORE_RMDIR:
    case CORE_UNLINK:
    case CORE_REMOVE:
        return builder_need_present(builder, path) && builder_need_empty(builder, path) &&
               builder_emit_on(builder, kind, path);
    case CORE_CHMOD: /* another mode each time */
        return builder_need_present(builder, path) &&
               builder_emit(
                   builder,
                   (Operation){.kind = kind, .path = choice->path, .mode = 0700 + position});
    case CORE_REMOVEXATTR:
        return builder_need_open(builder, path) &&
               (simulation_at(&builder->simulation, path)->has_xattr ||
                builder_emit_on(builder, OP_SETXATTR, path)) &&
               builder_emit_on(builder, kind, path);
    case CORE_SETXATTR:
    case CORE_FDATASYNC:
        return builder_need_open(builder, path) && builder_emit_on(builder, kind, path);
    case CORE_FSYNC_UNLINKED:
        return builder_need_open(builder, path) && builder_emit_on(builder, OP_UNLINK, path) &&
               builder_emit_on(builder, kind, path) && builder_close_below(builder, path);
    default:
        return choice->other ? add_two_paths(builder, choice, kind)
                             : add_data_operation(builder, choice, kind);
    }
}
