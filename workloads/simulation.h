/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What operations do to a POSIX file system, as far as that decides which are valid. */
#pragma once

#include "model/workload.h"

#define SIMULATION_MAX_INODES 256
#define SIMULATION_BLOCK 4096U /* the largest to which an operation may have to be aligned */

typedef enum { SIM_ABSENT, SIM_FILE, SIM_DIRECTORY, SIM_OTHER } SimType;

typedef struct {
    uint8_t type;
    bool has_xattr;
    bool is_sealed;     /* by fs-verity */
    uint8_t volume;     /* the root of its subvolume or encrypted tree, which may be itself */
    uint32_t populated; /* a directory has at most so many entries that no path names */
    uint64_t size;
} SimInode;

typedef struct {
    uint8_t directory, leaf, inode;
} SimEntry;

typedef struct {
    const Paths *paths;
    unsigned inode_count, entry_count;
    bool is_aged;
    uint8_t open[OP_MAX_PATHS];   /* the inode of each path's descriptor, or 0 */
    uint32_t flags[OP_MAX_PATHS]; /* with which that was opened */
    SimEntry entries[SIMULATION_MAX_INODES];
    SimInode inodes[SIMULATION_MAX_INODES]; /* 0 stands for what is absent */
} Simulation;

/* Starts from an empty file system. */
void simulation_start(Simulation *simulation, const Paths *paths);

/* Returns false, with nothing changed, if the operation would fail or the simulation is full. */
bool simulation_apply(Simulation *simulation, const Operation *op);

/* Returns the number of the inode at @path, or 0. */
unsigned simulation_lookup(const Simulation *simulation, unsigned path);

static inline const SimInode *simulation_at(const Simulation *simulation, unsigned path)
{
    return &simulation->inodes[simulation_lookup(simulation, path)];
}

/* Whether the inode at @path is the root of a subvolume, or of the file system. */
static inline bool simulation_is_volume(const Simulation *simulation, unsigned path)
{
    unsigned inode = simulation_lookup(simulation, path);

    return inode && simulation->inodes[inode].volume == inode;
}

/* Whether @op, which comes next, is a point at which a campaign cuts the power. */
bool simulation_persists(const Simulation *simulation, const Operation *op);
