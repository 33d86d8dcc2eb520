/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/dependencies.h"

static bool add_point(Builder *builder, const CoreStep *step)
{
    unsigned path = step->point == POINT_FDATASYNC ? step->choice->path : step->point - POINT_FSYNC;

    if (step->point <= POINT_SYNC) {
        return step->point == POINT_NONE || builder_emit_on(builder, OP_SYNC, 0);
    }
    return builder_need_open(builder, path) &&
           builder_emit_on(builder, step->point == POINT_FDATASYNC ? OP_FDATASYNC : OP_FSYNC, path);
}

static void add_old_files(Builder *builder)
{
    for (unsigned path = 1; path < builder->bounds->paths->count; path++) {
        if (!(builder->bounds->directories & BIT(path))) {
            builder_need_data(builder, path, APPENDED);
        }
    }
    builder_end_setup(builder);
}

bool dependencies_build(Workload *workload, const Bounds *bounds, const CoreStep *steps,
                        unsigned count)
{
    Builder builder;

    builder_start(&builder, workload, bounds);
    if (bounds->old_files) {
        add_old_files(&builder);
    }
    for (unsigned i = 0; i < count; i++) {
        if (!builder_add_core(&builder, steps[i].choice, i) || !add_point(&builder, &steps[i])) {
            return false;
        }
        g_string_append(g_string_append(workload->skeleton, i ? " " : ""),
                        core_names[steps[i].choice->core]);
    }
    return builder_close_below(&builder, 0);
}
