/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/builder.h"

#include "workloads/ranges.h"

#define PERMISSIONS 0777U

void builder_start(Builder *builder, Workload *workload, const Bounds *bounds)
{
    builder->workload = workload;
    builder->random = NULL;
    builder->maker = CORE_CREAT;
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

bool builder_emit_sized(Builder *builder, OpKind kind, unsigned path, uint64_t offset,
                        uint64_t length)
{
    return builder_emit(
        builder,
        (Operation){.kind = kind, .path = (uint8_t)path, .offset = offset, .length = length});
}

bool builder_emit_pair(Builder *builder, OpKind kind, unsigned path, unsigned other)
{
    return builder_emit(builder,
                        (Operation){.kind = kind, .path = (uint8_t)path, .other = (uint8_t)other});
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

static bool need_plain(Builder *builder, unsigned path)
{
    return exists(builder, path) ||
           (builder_need_parent(builder, path) &&
            builder_emit_on(builder, is_directory(builder, path) ? OP_MKDIR : OP_OPEN, path));
}

/* Nothing can be moved between subvolumes, so fewer directories are those. */
bool builder_need_present(Builder *builder, unsigned path)
{
    Core maker = builder->maker;
    bool is_other = maker != CORE_CREAT && builder->random && !exists(builder, path) &&
                    core_is(maker, is_directory(builder, path) ? FOR_DIRECTORIES : FOR_FILES) &&
                    g_rand_double(builder->random) < (maker == CORE_SUBVOLUME ? 0.35 : 0.7);

    return !is_other ? need_plain(builder, path)
           : maker == CORE_SYMLINK
               ? builder_need_parent(builder, path) &&
                     builder_emit_pair(builder, OP_SYMLINK, path, path)
               : builder_add_core(builder, &(CoreChoice){maker, .path = (uint8_t)path}, 0);
}

bool builder_need_open(Builder *builder, unsigned path)
{
    if (!need_plain(builder, path)) {
        return false;
    }
    return builder->simulation.open[path] ||
           (simulation_at(&builder->simulation, path)->is_sealed
                ? builder_emit(builder, (Operation){.kind = OP_OPEN, .path = (uint8_t)path})
                : builder_emit_on(builder, is_directory(builder, path) ? OP_OPENDIR : OP_OPEN,
                                  path));
}

bool builder_need_data(Builder *builder, unsigned path, uint64_t size)
{
    uint64_t now = simulation_at(&builder->simulation, path)->size,
             length = builder->random && size == 1
                          ? builder->unit << g_rand_int_range(builder->random, 0, 4)
                          : APPENDED;

    return builder_need_open(builder, path) &&
           (now >= size || builder_emit_sized(builder, OP_WRITE, path, now, length));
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

static bool add_data_operation(Builder *builder, const CoreChoice *choice, OpKind kind)
{
    const uint64_t at_the_end = BIT(RANGE_INLINE) | BIT(RANGE_BEYOND) | BIT(RANGE_LARGE);
    Operation op = {.kind = kind, .path = choice->path, .flags = choice->falloc_flags};
    bool needs_data =
        !(BIT(choice->range) & at_the_end) && (choice->range != RANGE_APPEND || kind == OP_FALLOC);

    if (!builder_need_data(builder, op.path, needs_data && !builder->random ? OVERLAP : 0)) {
        return false;
    }
    ranges_place(builder, &op, choice->range);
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
        return (choice->core >= CORE_FIRST_SPECIAL ? builder_add_special
                                                   : builder_add_wide)(builder, choice, position);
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
