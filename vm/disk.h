/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A guest's disk. Going back to the base costs as much as has changed, whatever the disk's size. */
#pragma once

#include "model/base.h"
#include "protocol/device.h"

typedef struct {
    int fd;
    uint64_t size;
    int watch_fd;    /* tells the drive which sectors to report the use of */
    uint64_t *watch; /* its mapping: a generation, then a bit for each sector */
    Base *base;      /* or NULL while it is all zeroes */
    GArray *written; /* Extent: what the guest wrote since disk_undo_guest() */
    GArray *claimed; /* Extent: where the host may have written or watched since disk_reset() */

    /* Whoever reset the disk last may keep a note of what it has put there. */
    uint64_t tenant;
    void *tenant_note;
} Disk;

Disk *disk_new(uint64_t size, GError **error);
void disk_free(Disk *disk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Disk, disk_free)

/* Makes the disk equal to @base, with no sector watched and no tenant. */
bool disk_reset(Disk *disk, Base *base, GError **error);

/* Puts the base back where the guest wrote. */
bool disk_undo_guest(Disk *disk, GError **error);

/* Writes in the guest's place, while that has nothing of the disk in its cache. */
bool disk_write(Disk *disk, Extent extent, const void *bytes);

/* Watches a claimed extent, until the guest writes there. */
void disk_watch(Disk *disk, Extent extent);

/* Returns the first sector that is still watched, from the one of @offset on; or at least @end. */
uint64_t disk_next_watched(const Disk *disk, uint64_t offset, uint64_t end);

/* Makes the drive forget what the guest has read so far. */
void disk_restart_watch(Disk *disk);
