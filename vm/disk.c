/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/disk.h"

#include "common/file.h"

#include <sys/mman.h>

static size_t watch_size(const Disk *disk)
{
    return (disk->size / DISK_SECTOR / 64 + 2) * sizeof(uint64_t);
}

Disk *disk_new(uint64_t size, GError **error)
{
    g_autoptr(Disk) disk = g_new0(Disk, 1);

    disk->size = size;
    disk->written = g_array_new(FALSE, FALSE, sizeof(Extent));
    disk->claimed = g_array_new(FALSE, FALSE, sizeof(Extent));
    disk->fd = file_anonymous(size, error);
    disk->watch_fd = disk->fd < 0 ? -1 : file_anonymous(0, error);
    if (disk->watch_fd < 0) {
        return NULL;
    }
    void *map = MAP_FAILED;
    if (ftruncate(disk->fd, (off_t)size) == 0 &&
        ftruncate(disk->watch_fd, (off_t)watch_size(disk)) == 0) {
        map = mmap(NULL, watch_size(disk), PROT_READ | PROT_WRITE, MAP_SHARED, disk->watch_fd, 0);
    }
    if (map == MAP_FAILED) {
        fail_errno(error, "cannot make a disk of %" G_GUINT64_FORMAT " bytes", size);
        return NULL;
    }
    disk->watch = map;
    return g_steal_pointer(&disk);
}

static void set_watch(Disk *disk, Extent extent, bool on)
{
    uint64_t *words = disk->watch + 1,
             end = (extent.offset + extent.length + DISK_SECTOR - 1) / DISK_SECTOR;

    for (uint64_t sector = extent.offset / DISK_SECTOR, count; sector < end; sector += count) {
        count = MIN(64 - sector % 64, end - sector);
        uint64_t mask = UINT64_MAX >> (64 - count) << sector % 64;
        words[sector / 64] = on ? words[sector / 64] | mask : words[sector / 64] & ~mask;
    }
}

void disk_watch(Disk *disk, Extent extent)
{
    set_watch(disk, extent, true);
}

uint64_t disk_next_watched(const Disk *disk, uint64_t offset, uint64_t end)
{
    uint64_t sector = offset / DISK_SECTOR;

    while (sector * DISK_SECTOR < end && !(disk->watch[1 + sector / 64] >> sector % 64 & 1)) {
        sector++;
    }
    return sector * DISK_SECTOR;
}

void disk_restart_watch(Disk *disk)
{
    disk->watch[0]++;
}

static int compare_extents(gconstpointer a, gconstpointer b)
{
    uint64_t left = ((const Extent *)a)->offset, right = ((const Extent *)b)->offset;

    return (left > right) - (left < right);
}

/* Copies the base over @extents, joining those that touch, and empties the list. */
static bool restore(Disk *disk, GArray *extents, GError **error)
{
    g_array_sort(extents, compare_extents);
    const Extent *extent = (Extent *)extents->data;

    for (unsigned i = 0; i < extents->len;) {
        uint64_t start = extent[i].offset, end = start;

        for (; i < extents->len && extent[i].offset <= end; i++) {
            end = MAX(end, extent[i].offset + extent[i].length);
        }
        if (!file_copy(disk->base->fd, start, disk->fd, start, end - start)) {
            return fail_errno(error, "cannot write a guest's disk");
        }
    }
    g_array_set_size(extents, 0);
    return true;
}

bool disk_undo_guest(Disk *disk, GError **error)
{
    return restore(disk, disk->written, error);
}

bool disk_write(Disk *disk, Extent extent, const void *bytes)
{
    g_array_append_val(disk->written, extent);
    return file_write_at(disk->fd, bytes, extent.length, extent.offset);
}

bool disk_reset(Disk *disk, Base *base, GError **error)
{
    for (unsigned i = 0; i < disk->claimed->len; i++) {
        set_watch(disk, g_array_index(disk->claimed, Extent, i), false);
    }
    disk_restart_watch(disk);
    disk->tenant = 0;
    g_clear_pointer(&disk->tenant_note, g_free);
    if (!disk->base || !g_str_equal(disk->base->id.text, base->id.text)) {
        g_array_append_vals(disk->written, &(Extent){0, disk->size}, 1);
        g_clear_pointer(&disk->base, base_unref);
        disk->base = base_ref(base);
    }
    g_array_append_vals(disk->written, disk->claimed->data, disk->claimed->len);
    g_array_set_size(disk->claimed, 0);
    return disk_undo_guest(disk, error);
}

void disk_free(Disk *disk)
{
    g_auto(Fd) fd = disk->fd;
    g_auto(Fd) watch_fd = disk->watch_fd;

    if (disk->watch) {
        munmap(disk->watch, watch_size(disk));
    }
    g_clear_pointer(&disk->base, base_unref);
    g_array_unref(disk->written);
    g_array_unref(disk->claimed);
    g_free(disk->tenant_note);
    g_free(disk);
}
