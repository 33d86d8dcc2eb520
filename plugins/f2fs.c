/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names the blocks of F2FS. The offsets are those of include/linux/f2fs_fs.h. */
#include "plugins/plugin.h"

#include <inttypes.h>

#define BLOCK 4096
#define SUPERBLOCK 1024
#define MAGIC 0xf2f52010U
#define FIRST_INODE 3 /* the root */
#define FSYNC_MARK 2

enum { BLOCK_COUNT = 36, AREA_STARTS = 76 };                   /* in the superblock */
enum { NAME_LENGTH = 88, NAME = 92 };                          /* in an inode */
enum { NODE = 4072, INODE = 4076, FLAGS = 4080, NEXT = 4092 }; /* at the end of any node */

static const char *const areas[] = {"superblock", "checkpoint", "segment information table",
                                    "node address table", "segment summaries"};
static uint64_t ends[G_N_ELEMENTS(areas)], block_count;

bool plugin_open(const char *image G_GNUC_UNUSED, uint64_t start G_GNUC_UNUSED)
{
    for (size_t i = 0; i < G_N_ELEMENTS(areas); i++) {
        ends[i] = plugin_little_endian(SUPERBLOCK + AREA_STARTS + 4 * i, 4);
    }
    block_count = plugin_little_endian(SUPERBLOCK + BLOCK_COUNT, 8);
    return plugin_little_endian(SUPERBLOCK, 4) == MAGIC;
}

/* A node ends in its own number, its inode's, and the block at which its log goes on. */
static char *main_block_name(uint64_t at)
{
    uint64_t node = plugin_little_endian(at + NODE, 4), inode = plugin_little_endian(at + INODE, 4),
             next = plugin_little_endian(at + NEXT, 4);
    const char *mark = plugin_little_endian(at + FLAGS, 4) & FSYNC_MARK ? ", marked by fsync" : "";
    char name[256] = "";

    if (node < FIRST_INODE || inode < FIRST_INODE || next >= block_count ||
        next < ends[G_N_ELEMENTS(ends) - 1]) {
        return plugin_unless_blank(at, "data");
    }
    if (node != inode) {
        return g_strdup_printf("node of inode %" PRIu64 "%s", inode, mark);
    }
    plugin_read(at + NAME, name, MIN(plugin_little_endian(at + NAME_LENGTH, 4), sizeof name - 1));
    return g_strdup_printf("inode of %s%s",
                           *name                  ? name
                           : inode == FIRST_INODE ? "/"
                                                  : "a file",
                           mark);
}

char *plugin_name(uint64_t offset, uint64_t *end)
{
    uint64_t block = offset / BLOCK;

    *end = (block + 1) * BLOCK;
    for (size_t i = 0; i < G_N_ELEMENTS(areas); i++) {
        if (block < ends[i]) {
            return g_strdup(areas[i]);
        }
    }
    return main_block_name(block * BLOCK);
}
