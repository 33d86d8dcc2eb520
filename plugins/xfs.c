/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names the blocks of XFS, version 5, by their magic numbers (fs/xfs/libxfs/xfs_format.h). */
#include "plugins/plugin.h"

#include <inttypes.h>

#define HEADERS 4 /* the sectors with which each group begins */

static struct {
    uint64_t sector, block, group, directory_block; /* sizes in bytes */
    uint64_t log, log_end;
} volume;

/* The offsets are those of the superblock's fields. */
bool plugin_open(const char *image G_GNUC_UNUSED, uint64_t start G_GNUC_UNUSED)
{
    uint64_t log = plugin_big_endian(48, 8), bits = plugin_big_endian(124, 1) % 64;

    volume.block = plugin_big_endian(4, 4);
    volume.group = volume.block * plugin_big_endian(84, 4);
    volume.sector = plugin_big_endian(102, 2);
    volume.directory_block = volume.block << plugin_big_endian(192, 1) % 8;
    volume.log = (log >> bits) * volume.group + (log & ((1ULL << bits) - 1)) * volume.block;
    volume.log_end = log ? volume.log + volume.block * plugin_big_endian(96, 4) : 0;
    return plugin_has_magic(0, "XFSB") && volume.group && volume.sector;
}

/* Returns the name of the structure that begins at @offset, or NULL. */
static const char *structure_at(uint64_t offset)
{
    static const struct {
        unsigned at;
        const char *magic, *name;
    } kinds[] = {
        {0, "AB3B", "free space tree"},
        {0, "AB3C", "free space tree"},
        {0, "IAB3", "inode tree"},
        {0, "FIB3", "free inode tree"},
        {0, "RMB3", "reverse map"},
        {0, "R3FC", "reference counts"},
        {0, "BMA3", "block map"},
        {0, "XDB3", "directory"},
        {0, "XDD3", "directory"},
        {0, "XDF3", "directory index"},
        {8, "\x3d\xf1", "directory index"},
        {8, "\x3d\xff", "directory index"},
        {8, "\x3e\xbe", "index of names"},
        {8, "\x3b\xee", "extended attributes"},
        {0, "XARM", "extended attributes"},
        {0, "XSLM", "symbolic link"},
        {0, "DQ\1", "quotas"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (plugin_has_magic(offset + kinds[i].at, kinds[i].magic)) {
            return kinds[i].name;
        }
    }
    return plugin_has_magic(offset, "IN") && plugin_big_endian(offset + 4, 1) == 3 ? "inodes"
                                                                                   : NULL;
}

char *plugin_name(uint64_t offset, uint64_t *end)
{
    static const char *const headers[HEADERS] = {"superblock", "free space header", "inode header",
                                                 "free list"};
    uint64_t sector = offset % volume.group / volume.sector, block = offset - offset % volume.block;
    const char *name = sector < HEADERS ? headers[sector] : structure_at(block);

    *end =
        sector < HEADERS ? offset - offset % volume.sector + volume.sector : block + volume.block;
    if (offset >= volume.log && offset < volume.log_end) {
        return g_strdup("log");
    }
    for (uint64_t back = volume.block; !name && back < volume.directory_block && back <= block;
         back += volume.block) {
        name = plugin_has_magic(block - back, "XD") ? structure_at(block - back) : NULL;
    }
    return name ? g_strdup_printf("%s, group %" PRIu64, name, offset / volume.group)
                : plugin_unless_blank(block, "file data");
}
