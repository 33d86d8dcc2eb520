/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/blocks.h"

#include <blkid.h>

/* A superblock is within so many bytes from the start of a volume. */
#define HEAD_SIZE (128U << 10)

#define MAX_BLOCK_SIZE (1U << 20)

/* Copies @head as it is when the workload begins. In a log, mkfs may be part of the set-up. */
static bool copy_head(const Trace *trace, const Base *base, Extent head, int fd)
{
    bool ok = file_copy(base->fd, head.offset, fd, 0, head.length);

    for (uint32_t i = 0; ok && i < trace->commands->len; i++) {
        const Command *write = trace_command(trace, i);
        uint64_t start = MAX(write->offset, head.offset),
                 end = MIN(write->offset + write->length, head.offset + head.length);

        if (command_writes(write) && !write->device && write->submit < trace->start &&
            start < end) {
            ok = command_has_bytes(write)
                     ? file_copy(trace->fd, write->data + start - write->offset, fd,
                                 start - head.offset, end - start)
                     : file_zero(fd, start - head.offset, end - start);
        }
    }
    return ok;
}

/* Returns 0 if libblkid does not know the file system. */
static uint64_t stated_size(const Trace *trace, const Base *base)
{
    Extent volume = base->volume.length ? base->volume : (Extent){0, trace->disk_size};
    g_auto(Fd) fd = file_anonymous(0, NULL);
    blkid_probe probe = blkid_new_probe();
    const char *text;
    uint64_t size = 0;

    if (probe && fd >= 0 && ftruncate(fd, (off_t)volume.length) == 0 &&
        copy_head(trace, base, (Extent){volume.offset, MIN(volume.length, HEAD_SIZE)}, fd) &&
        blkid_probe_set_device(probe, fd, 0, 0) == 0 &&
        blkid_probe_filter_superblocks_usage(probe, BLKID_FLTR_ONLYIN, BLKID_USAGE_FILESYSTEM) ==
            0 &&
        blkid_do_probe(probe) == 0 &&
        blkid_probe_lookup_value(probe, "BLOCK_SIZE", &text, NULL) == 0) {
        g_ascii_string_to_unsigned(text, 10, 0, MAX_BLOCK_SIZE, &size, NULL);
    }
    blkid_free_probe(probe);
    return size;
}

Blocks blocks_find(const Trace *trace, const Base *base, const Profile *profile)
{
    uint64_t sector = trace->sector_size, stated = stated_size(trace, base),
             size = MAX(MAX(profile->block_size, stated), sector);
    uint64_t block = (size + sector - 1) / sector * sector,
             piece = medium_rules(trace->medium.kind)->piece;

    return (Blocks){
        {piece ? piece : block, base->volume.offset - base->volume.offset % sector, block},
        base->fd};
}
