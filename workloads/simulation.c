/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "workloads/simulation.h"

#include <fcntl.h>
#include <sys/stat.h>

#define ROOT 1

void simulation_start(Simulation *simulation, const Paths *paths)
{
    simulation->paths = paths;
    simulation->entry_count = 0;
    simulation->is_aged = false;
    simulation->inode_count = ROOT + 1;
    simulation->inodes[0] = (SimInode){.type = SIM_ABSENT};
    simulation->inodes[ROOT] = (SimInode){.type = SIM_DIRECTORY, .volume = ROOT};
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

static uint8_t volume_around(const Simulation *simulation, unsigned path)
{
    return simulation_at(simulation, simulation->paths->at[path].parent)->volume;
}

static uint32_t flags_of(const Simulation *simulation, unsigned path)
{
    return simulation->open[path] ? simulation->flags[path] : 0;
}

static bool create(Simulation *simulation, unsigned path, SimType type)
{
    if (!can_name(simulation, path) || simulation_lookup(simulation, path) ||
        simulation->inode_count == SIMULATION_MAX_INODES) {
        return false;
    }
    simulation->inodes[simulation->inode_count] =
        (SimInode){.type = (uint8_t)type, .volume = volume_around(simulation, path)};
    return set_name(simulation, path, simulation->inode_count++);
}

static bool is_empty(const Simulation *simulation, unsigned inode)
{
    for (unsigned i = 0; i < simulation->entry_count; i++) {
        if (simulation->entries[i].directory == inode && simulation->entries[i].inode) {
            return false;
        }
    }
    return !simulation->inodes[inode].populated;
}

static bool open_name(Simulation *simulation, const Operation *op)
{
    uint32_t flags = op->kind == OP_OPENDIR ? O_DIRECTORY : op->flags;
    bool created = flags & O_CREAT && create(simulation, op->path, SIM_FILE);
    unsigned inode = simulation_lookup(simulation, op->path);
    SimType wanted = flags & O_DIRECTORY ? SIM_DIRECTORY : SIM_FILE;

    if (simulation->inodes[inode].type != wanted || (flags & O_EXCL && !created) ||
        (simulation->inodes[inode].is_sealed && flags & O_ACCMODE)) {
        return false;
    }
    simulation->inodes[inode].size *= !(flags & O_TRUNC);
    simulation->open[op->path] = (uint8_t)inode;
    simulation->flags[op->path] = flags;
    return true;
}

static bool move_name(Simulation *simulation, const Operation *op)
{
    unsigned from = simulation_lookup(simulation, op->path),
             to = simulation_lookup(simulation, op->other);
    bool same_kind = (simulation->inodes[from].type == SIM_DIRECTORY) ==
                     (simulation->inodes[to].type == SIM_DIRECTORY);

    if (!from || !can_name(simulation, op->other) ||
        volume_around(simulation, op->path) != volume_around(simulation, op->other) ||
        simulation_is_volume(simulation, op->other) ||
        (op->kind == OP_EXCHANGE && simulation_is_volume(simulation, op->path)) ||
        (to && simulation_is_volume(simulation, op->path)) ||
        paths_within(simulation->paths, op->other, op->path) ||
        paths_within(simulation->paths, op->path, op->other) ||
        (op->kind == OP_EXCHANGE ? !to : to && !(same_kind && is_empty(simulation, to)))) {
        return false;
    }
    return from == to || (set_name(simulation, op->other, from) &&
                          set_name(simulation, op->path, op->kind == OP_EXCHANGE ? to : 0) &&
                          (op->kind != OP_WHITEOUT || create(simulation, op->path, SIM_OTHER)));
}

static bool is_writeable(const SimInode *inode)
{
    return inode->type == SIM_FILE && !inode->is_sealed;
}

static bool is_aligned(uint64_t offset, uint64_t length)
{
    return (offset | length) % SIMULATION_BLOCK == 0;
}

static bool shift_range(SimInode *inode, const Operation *op)
{
    bool collapses = op->flags == FALLOC_FL_COLLAPSE_RANGE;

    if ((!collapses && op->flags != FALLOC_FL_INSERT_RANGE) ||
        !is_aligned(op->offset, op->length) ||
        op->offset + (collapses ? op->length : 0) >= inode->size) {
        return false;
    }
    inode->size = collapses ? inode->size - op->length : inode->size + op->length;
    return true;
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

    uint32_t flags = op->kind == OP_WRITE ? flags_of(simulation, op->path) : 0;
    uint64_t offset = flags & O_APPEND ? inode->size : op->offset;

    if (!is_writeable(inode) || (!op->length && op->kind != OP_TRUNCATE) ||
        (int64_t)(op->offset | op->length) < 0 ||
        (flags & O_DIRECT && !is_aligned(offset, op->length))) {
        return false;
    }
    if (op->kind == OP_FALLOC && op->flags & FALLOC_SHIFTS) {
        return shift_range(inode, op);
    }
    if (op->kind == OP_TRUNCATE) {
        inode->size = op->length;
    } else if (op->kind != OP_FALLOC || !(op->flags & FALLOC_FL_KEEP_SIZE)) {
        inode->size = MAX(inode->size, offset + op->length);
    }
    simulation->open[op->path] *= op->kind != OP_DWRITE;
    return true;
}

static bool add_link(Simulation *simulation, unsigned inode, unsigned path)
{
    return inode && simulation->inodes[inode].type != SIM_DIRECTORY && can_name(simulation, path) &&
           !simulation_lookup(simulation, path) &&
           simulation->inodes[inode].volume == volume_around(simulation, path) &&
           set_name(simulation, path, inode);
}

static bool open_unnamed(Simulation *simulation, unsigned path)
{
    if (!can_name(simulation, path) || simulation->inode_count == SIMULATION_MAX_INODES) {
        return false;
    }
    simulation->inodes[simulation->inode_count] =
        (SimInode){.type = SIM_FILE, .volume = volume_around(simulation, path)};
    simulation->open[path] = (uint8_t)simulation->inode_count++;
    simulation->flags[path] = O_TMPFILE;
    return true;
}

/* Only its first name can be given to a file by its descriptor. */
static bool link_unnamed(Simulation *simulation, const Operation *op)
{
    if (flags_of(simulation, op->path) != O_TMPFILE ||
        !add_link(simulation, simulation->open[op->path], op->other)) {
        return false;
    }
    simulation->flags[op->path] = 0;
    return true;
}

static bool share_blocks(Simulation *simulation, const Operation *op)
{
    const SimInode *from = simulation_at(simulation, op->path);
    SimInode *to = &simulation->inodes[simulation_lookup(simulation, op->other)];
    uint64_t length = op->length ? op->length : from->size, end = op->offset + length;

    if (from->type != SIM_FILE || !is_writeable(to) || !length || length > from->size ||
        !is_aligned(op->offset, length == from->size && end >= to->size ? 0 : length) ||
        (from == to && op->offset < length) ||
        (op->kind == OP_DEDUPE && (!op->length || end > to->size))) {
        return false;
    }
    to->size = MAX(to->size, end);
    return true;
}

/* Whether a subvolume lies within the subvolume @root. */
static bool has_nested(const Simulation *simulation, unsigned root)
{
    for (unsigned i = 0; i < simulation->entry_count; i++) {
        unsigned inode = simulation->entries[i].inode;

        if (inode && simulation->inodes[inode].volume == inode &&
            simulation->inodes[simulation->entries[i].directory].volume == root) {
            return true;
        }
    }
    return false;
}

/* A nested subvolume would leave a directory in the snapshot that takes no file, so none may be. */
static bool take_snapshot(Simulation *simulation, const Operation *op)
{
    unsigned root = simulation_lookup(simulation, op->path), inodes = simulation->inode_count,
             entries = simulation->entry_count;
    uint8_t copies[SIMULATION_MAX_INODES] = {0};

    if (!simulation_is_volume(simulation, op->path) || has_nested(simulation, root) ||
        2 * MAX(inodes, entries) >= SIMULATION_MAX_INODES || !can_name(simulation, op->other) ||
        simulation_lookup(simulation, op->other)) {
        return false;
    }
    for (unsigned i = root; i < inodes; i++) {
        if (simulation->inodes[i].volume == root) {
            copies[i] = (uint8_t)simulation->inode_count++;
            simulation->inodes[copies[i]] = simulation->inodes[i];
            simulation->inodes[copies[i]].volume = (uint8_t)inodes;
        }
    }
    for (unsigned i = 0; i < entries; i++) {
        SimEntry entry = simulation->entries[i];

        if (copies[entry.directory]) {
            simulation->entries[simulation->entry_count++] =
                (SimEntry){copies[entry.directory], entry.leaf, copies[entry.inode]};
        }
    }
    return set_name(simulation, op->other, inodes);
}

static bool apply_wide(Simulation *simulation, const Operation *op)
{
    unsigned number = simulation_lookup(simulation, op->path);
    SimInode *inode = &simulation->inodes[number];

    switch (op->kind) {
    case OP_TMPFILE:
        return open_unnamed(simulation, op->path);
    case OP_LINKAT:
        return link_unnamed(simulation, op);
    case OP_CLONE ... OP_DEDUPE:
        return share_blocks(simulation, op);
    case OP_SUBVOLUME:
        return create(simulation, op->path, SIM_DIRECTORY) &&
               (simulation->inodes[simulation->inode_count - 1].volume =
                    (uint8_t)(simulation->inode_count - 1));
    case OP_SNAPSHOT:
        return take_snapshot(simulation, op);
    case OP_RMSUBVOLUME:
        return op->path && simulation_is_volume(simulation, op->path) &&
               !has_nested(simulation, number) && set_name(simulation, op->path, 0);
    case OP_POPULATE:
    case OP_DEPOPULATE:
        if (inode->type == SIM_DIRECTORY && (op->kind == OP_POPULATE || inode->populated)) {
            inode->populated = op->kind == OP_POPULATE ? MAX(inode->populated, (uint32_t)op->length)
                               : op->length < inode->populated ? inode->populated
                                                               : 0;
            return true;
        }
        return false;
    case OP_FILL:
        return is_writeable(inode);
    case OP_WRITEBACK:
        return inode->type == SIM_FILE;
    case OP_REMOUNT:
        memset(simulation->open, 0, sizeof simulation->open);
        return true;
    default:
        return !*operations[op->kind].arguments || op->kind == OP_CHURN ||
               inode->type == SIM_FILE || inode->type == SIM_DIRECTORY;
    }
}

static bool exchange_ranges(Simulation *simulation, const Operation *op)
{
    SimInode *a = &simulation->inodes[simulation_lookup(simulation, op->path)],
             *b = &simulation->inodes[simulation_lookup(simulation, op->other)];
    uint64_t size = a->size;

    if (a == b || !is_writeable(a) || !is_writeable(b) || !is_aligned(op->offset, op->length) ||
        op->offset + MAX(op->length, 1) > MIN(a->size, b->size)) {
        return false;
    }
    a->size = op->length ? size : b->size;
    b->size = op->length ? b->size : size;
    return true;
}

static bool apply_special(Simulation *simulation, const Operation *op)
{
    unsigned number = simulation_lookup(simulation, op->path);
    SimInode *inode = &simulation->inodes[number],
             *parent = &simulation->inodes[simulation_lookup(
                 simulation, simulation->paths->at[op->path].parent)];

    switch (op->kind) {
    case OP_WHITEOUT:
        return simulation->inode_count < SIMULATION_MAX_INODES && move_name(simulation, op);
    case OP_LINKS:
        return inode->type == SIM_FILE &&
               (parent->populated = MAX(parent->populated, (uint32_t)op->length));
    case OP_ENCRYPT:
    case OP_CASEFOLD:
        return number > ROOT && inode->type == SIM_DIRECTORY && is_empty(simulation, number) &&
               (op->kind == OP_CASEFOLD || (inode->volume = (uint8_t)number));
    case OP_VERITY:
        return is_writeable(inode) && !memchr(simulation->open, (int)number, OP_MAX_PATHS) &&
               (inode->is_sealed = true);
    case OP_ATOMIC_UPDATE:
    case OP_ATOMIC_WRITE:
        return is_writeable(inode) && op->length &&
               (inode->size = MAX(inode->size, op->offset + op->length));
    case OP_EXCHANGE_RANGE:
    case OP_COMMIT_RANGE:
        return exchange_ranges(simulation, op);
    case OP_DEFRAG:
        return is_writeable(inode);
    default:
        simulation->is_aged |= op->kind == OP_AGE;
        return inode->type == SIM_FILE || inode->type == SIM_DIRECTORY;
    }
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
        return add_link(simulation, inode, op->other);
    case OP_RENAME:
    case OP_EXCHANGE:
        return move_name(simulation, op);
    case OP_SYNC:
    case OP_CHECKPOINT:
        return true;
    default:
        return op->kind >= OP_FIRST_SPECIAL ? apply_special(simulation, op)
               : op->kind >= OP_FIRST_WIDE  ? apply_wide(simulation, op)
                                            : change_inode(simulation, op);
    }
}

bool simulation_persists(const Simulation *simulation, const Operation *op)
{
    return operations[op->kind].persists || op->kind == OP_CHECKPOINT ||
           (op->kind == OP_WRITE && flags_of(simulation, op->path) & O_DSYNC);
}
