/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of a script that is being written. Private to the files that write one. */
#pragma once

#include "workloads/simulation.h"

/* The commands of our own guests, or those of xfstests. */
typedef struct {
    const char *indent, *xfs_io, *setfattr;
    const char *fsync, *fdatasync, *fsync_fd, *sync, *exchange;
    bool checkpoints;
    const char *btrfs, *chattr, *tmpfile, *writeback, *commit, *mount_point;
} Dialect;

typedef struct {
    GString *text;
    const Workload *workload;
    const Dialect *dialect;
    Simulation simulation;
    unsigned held[OP_MAX_PATHS];  /* the shell's descriptor for each path, or 0 */
    uint32_t flags[OP_MAX_PATHS]; /* with which it was opened */
    bool is_racing;
} Writer;

void script_line(const Writer *writer, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Has the shell open @file as the descriptor of @path, and close that again. */
void script_hold(Writer *writer, unsigned path, const char *file);
void script_release(Writer *writer, unsigned path);

/* Turns the lines from offset @first on into a command that is held at @place; and lets it go. */
void script_begin_race(Writer *writer, size_t first, const char *place);
void script_end_race(Writer *writer);

/* Each writes operation @index, which is one from its OP_FIRST on. */
void script_write_wide(Writer *writer, unsigned index);
void script_write_special(const Writer *writer, unsigned index);
