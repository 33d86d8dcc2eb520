/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/workload.h"

#include "common/arena.h"
#include "common/text.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>

#define OPERATION_INFO(kind, ...) {__VA_ARGS__},
const OperationInfo operations[OP_COUNT] = {OPERATIONS(OPERATION_INFO)};

Workload *workload_new(Paths *paths)
{
    Workload workload = {paths_ref(paths), g_array_new(FALSE, FALSE, sizeof(Operation)), 0,
                         g_string_new(NULL)};

    return g_memdup2(&workload, sizeof workload);
}

void workload_clear(Workload *workload)
{
    g_array_set_size(workload->operations, 0);
    g_string_truncate(workload->skeleton, 0);
    workload->setup_count = 0;
}

void workload_free(Workload *workload)
{
    paths_unref(workload->paths);
    g_array_unref(workload->operations);
    g_string_free(workload->skeleton, TRUE);
    g_free(workload);
}

Features operation_needs(const Operation *op)
{
    uint32_t mode = op->kind == OP_FALLOC ? op->flags : 0;

    return operations[op->kind].needs | (mode & FALLOC_SHIFTS ? FEATURE_SHIFT_RANGE : 0) |
           (mode & FALLOC_FL_PUNCH_HOLE ? FEATURE_PUNCH_HOLE : 0) |
           (mode & FALLOC_FL_ZERO_RANGE ? FEATURE_ZERO_RANGE : 0) |
           (op->kind == OP_OPEN && op->flags & O_DIRECT ? FEATURE_DIRECT_IO : 0) |
           (op->kind == OP_MKNOD && op->mode & S_IFMT && !S_ISREG(op->mode) ? FEATURE_SPECIAL_FILES
                                                                            : 0);
}

Features workload_needs(const Workload *workload)
{
    Features needs = 0;

    for (unsigned i = 0; i < workload->operations->len; i++) {
        needs |= operation_needs(workload_at(workload, i));
    }
    return needs;
}

bool workload_holds(const Workload *workload)
{
    EACH_IN(const Operation, op, workload->operations) {
        if (op->place) {
            return true;
        }
    }
    return false;
}

static bool writes(const Operation *op)
{
    return op->kind == OP_WRITE || op->kind == OP_DWRITE || op->kind == OP_MMAPWRITE ||
           op->kind == OP_XATTRS || op->kind == OP_ATOMIC_UPDATE || op->kind == OP_ATOMIC_WRITE;
}

unsigned workload_fill_byte(const Workload *workload, unsigned index)
{
    unsigned earlier = 0;

    for (unsigned i = 0; i < index; i++) {
        earlier += writes(workload_at(workload, i));
    }
    return 'a' + earlier % 26;
}

char *workload_for_agent(const Workload *workload, bool setup)
{
    const Paths *paths = workload->paths;
    GString *text = g_string_new(NULL);

    for (unsigned i = setup ? 0 : workload->setup_count;
         i < (setup ? workload->setup_count : workload->operations->len); i++) {
        const Operation *op = workload_at(workload, i);
        g_autofree char *link =
            op->kind == OP_SYMLINK ? paths_link_text(paths, op->path, op->other) : NULL;

        g_string_append_printf(
            text, "%u %u %u %u %u %" PRIu64 " %" PRIu64 " %s %s\n", op->line, op->kind, op->path,
            op->flags, writes(op) ? workload_fill_byte(workload, i) : op->mode, op->offset,
            op->length, link ? link : paths->at[op->path].text,
            op->kind == OP_HOLD ? or_empty(op->place) : paths->at[op->other].text);
    }
    return g_string_free(text, FALSE);
}
