/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The zones of a zoned drive, whose whole state is in the disk's file: see protocol/device.h. The
 * block layer's calls for them keep changing from Linux 6.8 on, so there QEMU does everything.
 */
#include "driver.h"

#ifdef HAS_ZONES
static const char marker[ZONE_SECTOR] = ZONE_ZEROES;

static bool is_written(uint64_t offset)
{
    static char sector[ZONE_SECTOR];

    host_check(HOST(HOST_PREAD, DEVICE_DISK, (long)sector, ZONE_SECTOR, offset), ZONE_SECTOR);
    watch_use(offset, 1);
    return memchr_inv(sector, 0, ZONE_SECTOR);
}

/* Returns the write pointer, in bytes from the zone's @start. */
static uint64_t zone_used(uint64_t start)
{
    uint64_t low = 1, high = region / ZONE_SECTOR - 1;

    if (is_written(start + high * ZONE_SECTOR)) {
        return region;
    }
    if (!is_written(start)) {
        return 0;
    }
    while (low < high) {
        uint64_t middle = (low + high) / 2;

        if (is_written(start + middle * ZONE_SECTOR)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low * ZONE_SECTOR;
}

static int admit_write(Event *event, char *data, uint64_t start, uint64_t used)
{
    if (event->offset != start + (event->code == ZONE_APPEND ? 0 : used) ||
        event->length > region - used) {
        return -EIO;
    }
    event->offset = start + used;
    for (char *sector = data; sector < data + event->length; sector += ZONE_SECTOR) {
        if (!memchr_inv(sector, 0, ZONE_SECTOR)) {
            memcpy(sector, marker, ZONE_SECTOR);
        }
    }
    return 1;
}

int zones_admit(Event *event, char *data)
{
    uint64_t start = round_down(event->offset, region), used = zone_used(start);

    if (event->code == ZONE_RESET) {
        event->length = region;
        return used != 0;
    }
    if (event->code == ZONE_FINISH) {
        event->offset = start + region - ZONE_SECTOR;
        event->length = event->data = ZONE_SECTOR;
        memcpy(data, marker, ZONE_SECTOR);
        return used < region;
    }
    return admit_write(event, data, start, used);
}

void zones_decode(char *data, size_t size)
{
    for (char *sector = data; sector < data + size; sector += ZONE_SECTOR) {
        if (memcmp(sector, marker, ZONE_SECTOR) == 0) {
            memset(sector, 0, ZONE_SECTOR);
        }
    }
}

int zones_report(struct gendisk *disk, sector_t sector, unsigned count, report_zones_cb visit,
                 void *data)
{
    sector_t size = region / DISK_SECTOR, start = round_down(sector, size);
    unsigned long flags;
    int done = 0, error = 0;

    for (; !error && done < count && start < get_capacity(disk); start += size) {
        struct blk_zone zone = {start, size, .type = BLK_ZONE_TYPE_SEQWRITE_REQ, .capacity = size};

        local_irq_save(flags);
        zone.wp = start + zone_used((drives - 1) * drive_size + start * DISK_SECTOR) / DISK_SECTOR;
        local_irq_restore(flags);
        zone.cond = zone.wp == start          ? BLK_ZONE_COND_EMPTY
                    : zone.wp == start + size ? BLK_ZONE_COND_FULL
                                              : BLK_ZONE_COND_CLOSED;
        error = visit(&zone, done++, data);
    }
    return error ? error : done;
}

/* mq-deadline keeps the writes to a zone in order, and a disk with one queue has it by default. */
int zones_set_up(struct gendisk *disk)
{
    disk_set_zoned(disk, BLK_ZONED_HM);
    blk_queue_chunk_sectors(disk->queue, region / DISK_SECTOR);
    blk_queue_max_zone_append_sectors(disk->queue, queue_max_hw_sectors(disk->queue));
    blk_queue_max_discard_sectors(disk->queue, 0);
    blk_queue_max_write_zeroes_sectors(disk->queue, 0);
    return blk_revalidate_disk_zones(disk, NULL);
}
#endif
