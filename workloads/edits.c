/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/edits.h"

#include "workloads/simulation.h"

/* A workload in the making. */
typedef struct {
    Workload *workload;
    Simulation simulation;
    bool running, has_checkpoint, is_racing;
} Copy;

static void copy_start(Copy *copy, const Workload *of)
{
    copy->workload = workload_new(of->paths);
    copy->running = copy->has_checkpoint = copy->is_racing = false;
    simulation_start(&copy->simulation, of->paths);
}

static void copy_add(Copy *copy, Operation op, bool in_setup)
{
    if (!in_setup && !copy->running) {
        memset(copy->simulation.open, 0, sizeof copy->simulation.open);
        copy->running = true;
    }

    bool persists = simulation_persists(&copy->simulation, &op);

    if ((op.kind != OP_RELEASE || copy->is_racing) && simulation_apply(&copy->simulation, &op)) {
        copy->is_racing = op.kind == OP_HOLD || (copy->is_racing && op.kind != OP_RELEASE);
        g_array_append_val(copy->workload->operations, op);
        copy->workload->setup_count += in_setup;
        copy->has_checkpoint |=
            (persists || (op.kind == OP_COMMIT && copy->is_racing)) && !in_setup;
    }
}

static Workload *copy_end(Copy *copy)
{
    g_autoptr(Workload) workload = copy->workload;
    g_autofree char *steps = workload_steps(workload);

    g_string_assign(workload->skeleton, steps);
    return copy->has_checkpoint ? g_steal_pointer(&workload) : NULL;
}

Workload *edit_keep(const Workload *workload, const bool *kept)
{
    Copy copy;

    copy_start(&copy, workload);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        if (kept[i]) {
            copy_add(&copy, *workload_at(workload, i), i < workload->setup_count);
        }
    }
    return copy_end(&copy);
}

Workload *edit_without(const Workload *workload, unsigned index, unsigned count)
{
    g_autofree bool *kept = g_new(bool, workload->operations->len);

    for (unsigned i = 0; i < workload->operations->len; i++) {
        kept[i] = i < index || i - index >= count;
    }
    return edit_keep(workload, kept);
}

static bool names_within(const Workload *workload, unsigned path)
{
    for (unsigned i = 0; i < workload->operations->len; i++) {
        if (paths_within(workload->paths, workload_at(workload, i)->path, path) ||
            paths_within(workload->paths, workload_at(workload, i)->other, path)) {
            return true;
        }
    }
    return false;
}

Workload *edit_renamed(const Workload *workload, unsigned from, unsigned to)
{
    const Paths *paths = workload->paths;
    uint8_t substitutes[OP_MAX_PATHS] = {0};
    Copy copy;

    if (!names_within(workload, from) || names_within(workload, to) ||
        paths_has_entries(paths, from) != paths_has_entries(paths, to)) {
        return NULL;
    }
    for (unsigned path = 1; path < paths->count; path++) {
        unsigned moved = path == from ? to
                         : paths_within(paths, path, from)
                             ? paths_counterpart(paths, substitutes[paths->at[path].parent], path)
                             : 0;

        substitutes[path] = (uint8_t)(moved ? moved : path);
    }
    copy_start(&copy, workload);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        Operation op = *workload_at(workload, i);

        op.path = substitutes[op.path];
        op.other = substitutes[op.other];
        copy_add(&copy, op, i < workload->setup_count);
    }

    g_autoptr(Workload) renamed = copy_end(&copy);

    return renamed && renamed->operations->len == workload->operations->len
               ? g_steal_pointer(&renamed)
               : NULL;
}

static bool is_last_point(const Workload *workload, unsigned index)
{
    while (++index < workload->operations->len) {
        if (operations[workload_at(workload, index)->kind].persists) {
            return false;
        }
    }
    return true;
}

/* Returns how many of @plain stand for @op. */
static unsigned make_plainer(Operation op, bool is_last, Operation plain[2])
{
    const uint32_t modes = O_SYNC | O_APPEND | O_DIRECT | O_TRUNC;

    plain[0] = op;
    plain[1] =
        is_last ? (Operation){.kind = OP_FSYNC, .path = op.path} : (Operation){.kind = OP_SYNC};
    switch (op.kind) {
    case OP_OPEN:
        plain[0].flags &= ~modes;
        return op.flags & O_DSYNC ? 2 : (op.flags & modes) != 0;
    case OP_DWRITE:
    case OP_MMAPWRITE:
        plain[0].kind = OP_WRITE;
        return 2;
    case OP_FSYNC:
    case OP_FDATASYNC:
        plain[0] = plain[1];
        return plain[0].kind != op.kind;
    case OP_FREEZE:
    case OP_REMOUNT:
    case OP_CHURN:
    case OP_RESIZE ... OP_COMMIT:
        plain[0] = (Operation){.kind = OP_SYNC};
        return 1;
    case OP_SCLONE:
        plain[0].kind = OP_CLONE;
        plain[1].path = is_last ? op.other : 0;
        return 2;
    case OP_WHITEOUT:
        plain[0].kind = OP_RENAME;
        return 1;
    case OP_CLONE:
        plain[0] = (Operation){OP_WRITE, op.other, .offset = op.offset,
                               .length = op.length ? op.length : SIMULATION_BLOCK};
        return 1;
    case OP_DEFRAG:
    case OP_RMSUBVOLUME:
        plain[0].kind = op.kind == OP_DEFRAG ? OP_WRITEBACK : OP_RMDIR;
        return 1;
    case OP_SUBVOLUME:
    case OP_SNAPSHOT:
        plain[0] = (Operation){OP_MKDIR, op.kind == OP_SNAPSHOT ? op.other : op.path, .mode = 0777};
        return 1;
    case OP_TMPFILE:
    case OP_MKNOD:
    case OP_SYMLINK:
        plain[0] = (Operation){OP_OPEN, op.kind == OP_SYMLINK ? op.other : op.path,
                               .flags = O_RDWR | O_CREAT, .mode = 0777};
        return 1;
    default:
        return 0;
    }
}

Workload *edit_plainer(const Workload *workload, unsigned index)
{
    Operation plain[2];
    unsigned count =
        make_plainer(*workload_at(workload, index), is_last_point(workload, index), plain);
    Copy copy;

    if (!count) {
        return NULL;
    }
    copy_start(&copy, workload);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        for (unsigned part = 0; part < (i == index ? count : 1); part++) {
            copy_add(&copy, i == index ? plain[part] : *workload_at(workload, i),
                     i < workload->setup_count);
        }
    }
    return copy_end(&copy);
}

Workload *edit_in_turn(const Workload *workload, unsigned index)
{
    unsigned hold = index;
    Copy copy;

    while (hold && !operation_only_steers(workload_at(workload, hold)->kind)) {
        hold--;
    }
    if (workload_at(workload, hold)->kind != OP_HOLD || index <= hold + 1) {
        return NULL;
    }
    copy_start(&copy, workload);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        if (i != hold && i != hold + 1) {
            copy_add(&copy, *workload_at(workload, i), i < workload->setup_count);
        }
        if (i == index) {
            copy_add(&copy, *workload_at(workload, hold + 1), false);
        }
    }
    return copy_end(&copy);
}

Workload *edit_without_setup(const Workload *workload)
{
    Copy copy;

    if (!workload->setup_count) {
        return NULL;
    }
    copy_start(&copy, workload);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        for (uint8_t path = 0; i == workload->setup_count && path < workload->paths->count;
             path++) {
            copy_add(&copy, (Operation){.kind = OP_CLOSE, .path = path}, false);
        }
        if (i == workload->setup_count) {
            copy_add(&copy, (Operation){.kind = OP_SYNC}, false);
        }
        copy_add(&copy, *workload_at(workload, i), false);
    }
    return copy_end(&copy);
}

static const char *step_name(const Operation *op, bool creates)
{
    if (op->kind == OP_FALLOC && op->flags & FALLOC_SHIFTS) {
        return op->flags & FALLOC_FL_COLLAPSE_RANGE ? "collapse" : "insert";
    }
    if (op->kind <= OP_CLOSE || op->kind == OP_CHECKPOINT || operation_only_steers(op->kind)) {
        return creates ? "creat" : NULL;
    }
    return operations[op->kind == OP_REMOVE ? OP_UNLINK : op->kind].name;
}

char *workload_steps(const Workload *workload)
{
    GString *steps = g_string_new(NULL);
    Simulation simulation;

    simulation_start(&simulation, workload->paths);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        const Operation *op = workload_at(workload, i);
        const char *name =
            step_name(op, op->kind == OP_OPEN && !simulation_lookup(&simulation, op->path));

        simulation_apply(&simulation, op);
        if (name) {
            g_string_append_printf(steps, "%s%s%s", steps->len ? " " : "",
                                   i && op[-1].place ? "held-" : "", name);
        }
    }
    return g_string_free(steps, FALSE);
}
