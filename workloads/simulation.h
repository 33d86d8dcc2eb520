/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What operations do to a POSIX file system, as far as that decides which are valid. */
#pragma once

#include "model/workload.h"

#define SIMULATION_MAX_INODES 256

typedef enum { SIM_ABSENT, SIM_FILE, SIM_DIRECTORY, SIM_OTHER } SimType;

typedef struct {
    uint8_t type;
    bool has_xattr;
    uint64_t size;
} SimInode;

typedef struct {
    const Paths *paths;
    unsigned inode_count, entry_count;
    uint8_t open[OP_MAX_PATHS]; /* the inode of each path's descriptor, or 0 */
    struct {
        uint8_t directory, leaf, inode;
    } entries[SIMULATION_MAX_INODES];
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

/*
 * Returns @workload without operation @index, and without those that are then invalid or idle.
 * Returns NULL if that leaves no checkpoint.
 */
Workload *simulation_without(const Workload *workload, unsigned index);

/* Returns @workload with the unused path @to in place of @from; or NULL if that cannot be. */
Workload *simulation_renamed(const Workload *workload, unsigned from, unsigned to);

/* Returns the names of all that a workload changes and syncs: "mkdir creat sync rename fsync". */
char *simulation_steps(const Workload *workload);
