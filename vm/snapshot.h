/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A guest as it is after its boot, before it has seen a drive, kept in the cache. Starting from one
 * only saves time: whatever goes wrong here, the guest boots in the ordinary way.
 */
#pragma once

#include "vm/machine.h"

typedef struct {
    char *path; /* which stands for all that the boot depends on */
    int fd;
    bool is_whole; /* else the descriptor is an empty file, for snapshot_save() */
} Snapshot;

/* Returns NULL if @machine can have none. */
Snapshot *snapshot_open(const Machine *machine);
void snapshot_free(Snapshot *snapshot);

/* Removes a whole one that has not worked. */
void snapshot_discard(const Snapshot *snapshot);

/*
 * Has the QEMU behind @monitor save its guest, which is waiting for @parked to be 0. It is 0 in the
 * snapshot, and the guest goes on in any case.
 */
void snapshot_save(const Snapshot *snapshot, int monitor, uint32_t *parked);
