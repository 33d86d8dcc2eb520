/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/simulation.h"

#include <fcntl.h>
#include <sys/stat.h>

#define ROOT 1

void simulation_start(Simulation *simulation, const Paths *paths)
{
    simulation->paths = paths;
    simulation->entry_count = 0;
    simulation->inode_count = ROOT + 1;
    simulation->inodes[0] = (SimInode){.type = SIM_ABSENT};
    simulation->inodes[ROOT] = (SimInode){.type = SIM_DIRECTORY};
    memset(simulation->open, 0, sizeof simulation->open);
}

/* Returns the entry of @path, or entry_count. */
static unsigned find_entry(const Simulation *simulation, unsigned path)
{
    const Path *name = &simulation->paths->at[path];
    unsigned directory = simulation_lookup(simulation, name->parent), i = 0;

    while (i < simulation->entry_count && (simulation->entries[i].directory != directory ||
                                           simulation->entries[i].leaf != name->leaf)) {
        i++;
    }
    return i;
}

unsigned simulation_lookup(const Simulation *simulation, unsigned path)
{
    if (path == 0) {
        return ROOT;
    }
    unsigned entry = find_entry(simulation, path);
    return entry < simulation->entry_count ? simulation->entries[entry].inode : 0;
}

static bool can_name(const Simulation *simulation, unsigned path)
{
    return path && simulation->entry_count < SIMULATION_MAX_INODES &&
           simulation_at(simulation, simulation->paths->at[path].parent)->type == SIM_DIRECTORY;
}

/* Makes @path stand for @inode, which may be 0. */
static bool set_name(Simulation *simulation, unsigned path, unsigned inode)
{
    const Path *name = &simulation->paths->at[path];
    unsigned entry = find_entry(simulation, path);

    simulation->entries[entry].directory = (uint8_t)simulation_lookup(simulation, name->parent);
    simulation->entries[entry].leaf = name->leaf;
    simulation->entries[entry].inode = (uint8_t)inode;
    simulation->entry_count += entry == simulation->entry_count;
    return true;
}

static bool create(Simulation *simulation, unsigned path, SimType type)
{
    if (!can_name(simulation, path) || simulation_lookup(simulation, path) ||
        simulation->inode_count == SIMULATION_MAX_INODES) {
        return false;
    }
    simulation->inodes[simulation->inode_count] = (SimInode){.type = (uint8_t)type};
    return set_name(simulation, path, simulation->inode_count++);
}

static bool is_empty(const Simulation *simulation, unsigned inode)
{
    for (unsigned i = 0; i < simulation->entry_count; i++) {
        if (simulation->entries[i].directory == inode && simulation->entries[i].inode) {
            return false;
        }
    }
    return true;
}

static bool open_name(Simulation *simulation, const Operation *op)
{
    uint32_t flags = op->kind == OP_OPENDIR ? O_DIRECTORY : op->flags;
    bool created = flags & O_CREAT && create(simulation, op->path, SIM_FILE);
    unsigned inode = simulation_lookup(simulation, op->path);
    SimType wanted = flags & O_DIRECTORY ? SIM_DIRECTORY : SIM_FILE;

    if (simulation->inodes[inode].type != wanted || (flags & O_EXCL && !created)) {
        return false;
    }
    simulation->inodes[inode].size *= !(flags & O_TRUNC);
    simulation->open[op->path] = (uint8_t)inode;
    return true;
}

static bool move_name(Simulation *simulation, const Operation *op)
{
    unsigned from = simulation_lookup(simulation, op->path),
             to = simulation_lookup(simulation, op->other);
    bool same_kind = (simulation->inodes[from].type == SIM_DIRECTORY) ==
                     (simulation->inodes[to].type == SIM_DIRECTORY);

    if (!from || !can_name(simulation, op->other) ||
        paths_within(simulation->paths, op->other, op->path) ||
        paths_within(simulation->paths, op->path, op->other) ||
        (op->kind == OP_EXCHANGE ? !to : to && !(same_kind && is_empty(simulation, to)))) {
        return false;
    }
    return from == to || (set_name(simulation, op->other, from) &&
                          set_name(simulation, op->path, op->kind == OP_EXCHANGE ? to : 0));
}

static bool change_inode(Simulation *simulation, const Operation *op)
{
    bool by_name = op->kind == OP_TRUNCATE || op->kind == OP_DWRITE || op->kind == OP_REMOVEXATTR ||
                   op->kind == OP_CHMOD || !simulation->open[op->path];
    SimInode *inode = &simulation->inodes[by_name ? simulation_lookup(simulation, op->path)
                                                  : simulation->open[op->path]];

    if (op->kind >= OP_SETXATTR) {
        bool ok = (inode->type == SIM_FILE || inode->type == SIM_DIRECTORY) &&
                  (op->kind != OP_REMOVEXATTR || inode->has_xattr);

        if (ok && op->kind <= OP_REMOVEXATTR) {
            inode->has_xattr = op->kind == OP_SETXATTR;
        }
        return ok;
    }
    if (inode->type != SIM_FILE) {
        return false;
    }
    if (op->kind == OP_TRUNCATE) {
        inode->size = op->length;
    } else if (op->kind != OP_FALLOC || !(op->flags & FALLOC_FL_KEEP_SIZE)) {
        inode->size = MAX(inode->size, op->offset + op->length);
    }
    simulation->open[op->path] *= op->kind != OP_DWRITE;
    return true;
}

bool simulation_apply(Simulation *simulation, const Operation *op)
{
    unsigned inode = simulation_lookup(simulation, op->path);
    bool is_directory = simulation->inodes[inode].type == SIM_DIRECTORY,
         was_open = simulation->open[op->path];

    switch (op->kind) {
    case OP_OPEN:
    case OP_OPENDIR:
        return open_name(simulation, op);
    case OP_CLOSE:
        simulation->open[op->path] = 0;
        return was_open;
    case OP_MKDIR:
        return create(simulation, op->path, SIM_DIRECTORY);
    case OP_MKNOD:
        return create(simulation, op->path,
                      op->mode & S_IFMT && !S_ISREG(op->mode) ? SIM_OTHER : SIM_FILE);
    case OP_SYMLINK:
        return create(simulation, op->other, SIM_OTHER);
    case OP_RMDIR:
    case OP_UNLINK:
    case OP_REMOVE:
        return inode > ROOT && op->kind != (is_directory ? OP_UNLINK : OP_RMDIR) &&
               is_empty(simulation, inode) && set_name(simulation, op->path, 0);
    case OP_LINK:
        return inode && !is_directory && can_name(simulation, op->other) &&
               !simulation_lookup(simulation, op->other) && set_name(simulation, op->other, inode);
    case OP_RENAME:
    case OP_EXCHANGE:
        return move_name(simulation, op);
    case OP_SYNC:
    case OP_CHECKPOINT:
        return true;
    default:
        return change_inode(simulation, op);
    }
}

/* Leaves out operation @index, and has each path stand for its @substitutes, if any. */
static Workload *rebuild(const Workload *workload, unsigned index, const uint8_t *substitutes)
{
    g_autoptr(Workload) rest = workload_new(workload->paths);
    Simulation simulation;
    bool has_checkpoint = false;

    simulation_start(&simulation, workload->paths);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        Operation copy = *workload_at(workload, i), *op = &copy;

        if (substitutes) {
            op->path = substitutes[op->path];
            op->other = substitutes[op->other];
        }
        if (i == workload->setup_count) {
            memset(simulation.open, 0, sizeof simulation.open);
        }
        if (i != index && simulation_apply(&simulation, op)) {
            g_array_append_vals(rest->operations, op, 1);
            rest->setup_count += i < workload->setup_count;
            has_checkpoint |= i >= workload->setup_count &&
                              (operations[op->kind].persists || op->kind == OP_CHECKPOINT);
        }
    }
    g_autofree char *steps = simulation_steps(rest);
    g_string_assign(rest->skeleton, steps);
    return has_checkpoint ? g_steal_pointer(&rest) : NULL;
}

Workload *simulation_without(const Workload *workload, unsigned index)
{
    return rebuild(workload, index, NULL);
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

Workload *simulation_renamed(const Workload *workload, unsigned from, unsigned to)
{
    const Paths *paths = workload->paths;
    uint8_t substitutes[OP_MAX_PATHS] = {0};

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
    g_autoptr(Workload) renamed = rebuild(workload, UINT_MAX, substitutes);
    return renamed && renamed->operations->len == workload->operations->len
               ? g_steal_pointer(&renamed)
               : NULL;
}

char *simulation_steps(const Workload *workload)
{
    GString *steps = g_string_new(NULL);
    Simulation simulation;

    simulation_start(&simulation, workload->paths);
    for (unsigned i = 0; i < workload->operations->len; i++) {
        const Operation *op = workload_at(workload, i);
        bool creates = op->kind == OP_OPEN && !simulation_lookup(&simulation, op->path);

        simulation_apply(&simulation, op);
        if (creates || (op->kind > OP_CLOSE && op->kind != OP_CHECKPOINT)) {
            g_string_append_printf(
                steps, "%s%s", steps->len ? " " : "",
                creates ? "creat" : operations[op->kind == OP_REMOVE ? OP_UNLINK : op->kind].name);
        }
    }
    return g_string_free(steps, FALSE);
}
