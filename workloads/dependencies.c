/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/dependencies.h"

#include "workloads/simulation.h"

#include <fcntl.h>

/* ACE's sizes. */
#define APPENDED 32768U
#define OVERWRITTEN 5000U
#define OVERLAP 2000U
#define TRUNCATED 2500U
#define BLOCK 4096U
#define PERMISSIONS 0777U

typedef struct {
    Workload *workload;
    const Bounds *bounds;
    Simulation simulation;
} Builder;

static bool emit(Builder *builder, Operation op)
{
    g_array_append_val(builder->workload->operations, op);
    return simulation_apply(&builder->simulation, &op);
}

static bool emit_on(Builder *builder, OpKind kind, unsigned path)
{
    return emit(builder,
                (Operation){.kind = kind,
                            .path = (uint8_t)path,
                            .flags = kind == OP_OPEN ? O_RDWR | O_CREAT : 0,
                            .mode = strchr(operations[kind].arguments, 'M') ? PERMISSIONS : 0});
}

static bool is_directory(const Builder *builder, unsigned path)
{
    return builder->bounds->directories & BIT(path);
}

static bool exists(const Builder *builder, unsigned path)
{
    return simulation_lookup(&builder->simulation, path);
}

/* A descriptor goes by its name, so none may stay open on a name that changes its meaning. */
static bool close_below(Builder *builder, unsigned directory)
{
    const Paths *paths = builder->bounds->paths;

    for (unsigned path = directory; path < paths->count; path++) {
        if (builder->simulation.open[path] && paths_within(paths, path, directory)) {
            emit_on(builder, OP_CLOSE, path);
        }
    }
    return true;
}

static bool need_present(Builder *builder, unsigned path);

static bool need_parent(Builder *builder, unsigned path)
{
    return need_present(builder, builder->bounds->paths->at[path].parent);
}

static bool need_present(Builder *builder, unsigned path)
{
    return exists(builder, path) ||
           (need_parent(builder, path) &&
            emit_on(builder, is_directory(builder, path) ? OP_MKDIR : OP_OPEN, path));
}

static bool need_open(Builder *builder, unsigned path)
{
    return need_present(builder, path) &&
           (builder->simulation.open[path] ||
            emit_on(builder, is_directory(builder, path) ? OP_OPENDIR : OP_OPEN, path));
}

static bool need_absent(Builder *builder, unsigned path);

static bool need_empty(Builder *builder, unsigned directory)
{
    const Paths *paths = builder->bounds->paths;

    for (unsigned path = directory + 1; path < paths->count; path++) {
        if (paths->at[path].parent == directory && exists(builder, path) &&
            !need_absent(builder, path)) {
            return false;
        }
    }
    return close_below(builder, directory);
}

/* Leaves @path ready to be created. */
static bool need_absent(Builder *builder, unsigned path)
{
    if (!exists(builder, path)) {
        return need_parent(builder, path);
    }
    return need_empty(builder, path) &&
           emit_on(builder, is_directory(builder, path) ? OP_RMDIR : OP_UNLINK, path);
}

static void place(Operation *op, DataRange range, uint64_t size)
{
    bool aligned = op->kind == OP_DWRITE || op->kind == OP_MMAPWRITE;
    const uint64_t offsets[RANGE_COUNT] = {size + (aligned ? BLOCK - 1 : 0), 0, size / 2,
                                           size - OVERLAP};
    const uint64_t sizes[RANGE_COUNT] = {size + APPENDED, 0, TRUNCATED, size - OVERLAP};

    if (op->kind == OP_TRUNCATE) {
        op->length = sizes[range];
    } else {
        op->offset = offsets[range] - (aligned ? offsets[range] % BLOCK : 0);
        op->length = range == RANGE_APPEND ? APPENDED : aligned ? 2 * BLOCK : OVERWRITTEN;
    }
}

/* Only appending a write works on a file with no data. */
static bool add_data_operation(Builder *builder, const CoreChoice *choice, OpKind kind)
{
    Operation op = {.kind = kind, .path = choice->path, .flags = choice->falloc_flags};
    bool needs_data = choice->range != RANGE_APPEND || kind == OP_FALLOC;

    if (!need_open(builder, op.path)) {
        return false;
    }
    const SimInode *inode = simulation_at(&builder->simulation, op.path);
    if (needs_data && inode->size < OVERLAP) {
        emit(builder,
             (Operation){
                 .kind = OP_WRITE, .path = op.path, .offset = inode->size, .length = APPENDED});
    }
    place(&op, choice->range, inode->size);
    return emit(builder, op);
}

static bool add_two_paths(Builder *builder, const CoreChoice *choice, OpKind kind)
{
    unsigned from = choice->path, to = choice->other;
    bool ok = need_present(builder, from);

    if (kind == OP_RENAME) {
        ok =
            ok && need_parent(builder, to) && need_empty(builder, to) && close_below(builder, from);
    } else if (kind == OP_EXCHANGE) {
        ok = ok && need_present(builder, to) && close_below(builder, from) &&
             close_below(builder, to);
    } else {
        ok = ok && need_absent(builder, to);
    }
    return ok &&
           emit(builder, (Operation){.kind = kind, .path = choice->path, .other = choice->other});
}

static bool add_core(Builder *builder, const CoreChoice *choice, unsigned position)
{
    static const OpKind kinds[CORE_COUNT] = {
        OP_OPEN,     OP_MKDIR,       OP_RMDIR,    OP_UNLINK,    OP_REMOVE, OP_LINK,      OP_SYMLINK,
        OP_RENAME,   OP_EXCHANGE,    OP_TRUNCATE, OP_WRITE,     OP_DWRITE, OP_MMAPWRITE, OP_FALLOC,
        OP_SETXATTR, OP_REMOVEXATTR, OP_CHMOD,    OP_FDATASYNC, OP_FSYNC,
    };
    OpKind kind = kinds[choice->core];
    unsigned path = choice->path;

    switch (choice->core) {
    case CORE_CREAT:
    case CORE_MKDIR:
        return need_absent(builder, path) && emit_on(builder, kind, path);
    case CORE_RMDIR:
    case CORE_UNLINK:
    case CORE_REMOVE:
        return need_present(builder, path) && need_empty(builder, path) &&
               emit_on(builder, kind, path);
    case CORE_CHMOD: /* another mode each time */
        return need_present(builder, path) &&
               emit(builder,
                    (Operation){.kind = kind, .path = choice->path, .mode = 0700 + position});
    case CORE_REMOVEXATTR:
        return need_open(builder, path) &&
               (simulation_at(&builder->simulation, path)->has_xattr ||
                emit_on(builder, OP_SETXATTR, path)) &&
               emit_on(builder, kind, path);
    case CORE_SETXATTR:
    case CORE_FDATASYNC:
        return need_open(builder, path) && emit_on(builder, kind, path);
    case CORE_FSYNC_UNLINKED:
        return need_open(builder, path) && emit_on(builder, OP_UNLINK, path) &&
               emit_on(builder, kind, path) && close_below(builder, path);
    default:
        return choice->other ? add_two_paths(builder, choice, kind)
                             : add_data_operation(builder, choice, kind);
    }
}

static bool add_point(Builder *builder, const Step *step)
{
    unsigned path = step->point == POINT_FDATASYNC ? step->choice->path : step->point - POINT_FSYNC;

    if (step->point <= POINT_SYNC) {
        return step->point == POINT_NONE || emit_on(builder, OP_SYNC, 0);
    }
    return need_open(builder, path) &&
           emit_on(builder, step->point == POINT_FDATASYNC ? OP_FDATASYNC : OP_FSYNC, path);
}

bool dependencies_build(Workload *workload, const Bounds *bounds, const Step *steps, unsigned count)
{
    Builder builder;

    builder.workload = workload;
    builder.bounds = bounds;
    workload_clear(workload);
    simulation_start(&builder.simulation, bounds->paths);
    for (unsigned i = 0; i < count; i++) {
        if (!add_core(&builder, steps[i].choice, i) || !add_point(&builder, &steps[i])) {
            return false;
        }
        g_string_append(g_string_append(workload->skeleton, i ? " " : ""),
                        core_names[steps[i].choice->core]);
    }
    return close_below(&builder, 0);
}
