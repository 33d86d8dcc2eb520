/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names the blocks of btrfs by their headers. The offsets are those of linux/btrfs_tree.h. */
#include "plugins/plugin.h"

#include <inttypes.h>
#include <string.h>

#define BLOCK 4096
#define FIRST_SUPERBLOCK 65536

enum { FSID = 0x20, MAGIC = 0x40, NODE_SIZE = 0x94, METADATA_UUID = 0x23b }; /* in a superblock */
enum { OWNER = 0x58, LEVEL = 0x64 };                                         /* in a tree's block */

static char fsid[16];
static uint64_t node_size;

static bool is_superblock(uint64_t offset)
{
    return plugin_has_magic(offset + MAGIC, "_BHRfS_M");
}

/* On a zoned drive the superblocks begin at 0. */
bool plugin_open(const char *image G_GNUC_UNUSED, uint64_t start G_GNUC_UNUSED)
{
    uint64_t super = is_superblock(0) ? 0 : FIRST_SUPERBLOCK;

    plugin_read(super + (plugin_little_endian(super + METADATA_UUID, 8) ? METADATA_UUID : FSID),
                fsid, sizeof fsid);
    node_size = plugin_little_endian(super + NODE_SIZE, 4);
    return is_superblock(super) && node_size >= BLOCK;
}

static char *tree_name(int64_t owner)
{
    static const char *const trees[] = {[1] = "root", "extent",         "chunk", "device",
                                        "file",       [7] = "checksum", "quota", "UUID",
                                        "free space", "block group",    "stripe"};
    const char *name = owner == -6                             ? "log"
                       : owner == -8 || owner == -9            ? "relocation"
                       : (uint64_t)owner < G_N_ELEMENTS(trees) ? trees[owner]
                                                               : NULL;

    return name ? g_strconcat(name, " tree", NULL) : g_strdup_printf("tree %" PRId64, owner);
}

char *plugin_name(uint64_t offset, uint64_t *end)
{
    uint64_t block = offset - offset % BLOCK, node = offset - offset % node_size;
    char found[sizeof fsid];

    *end = block + BLOCK;
    if (is_superblock(block)) {
        return g_strdup("superblock");
    }
    plugin_read(node + FSID, found, sizeof found);
    if (memcmp(found, fsid, sizeof fsid) != 0 || is_superblock(node)) {
        return plugin_unless_blank(block, "file data");
    }

    g_autofree char *tree = tree_name((int64_t)plugin_little_endian(node + OWNER, 8));

    return g_strdup_printf("%s of the %s", plugin_little_endian(node + LEVEL, 1) ? "node" : "leaf",
                           tree);
}
