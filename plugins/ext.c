/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names the blocks of ext2, ext3 and ext4. */
#include "plugins/plugin.h"

#include <ext2fs/ext2fs.h>
#include <inttypes.h>

#define JOURNAL_MAGIC 0xc03b3998U

static ext2_filsys fs;
static GHashTable *owners; /* a block -> its name */
static GHashTable *visited;
static const char journal[] = "journal";

typedef struct {
    const char *data, *index;
} Names;

static int claim_block(ext2_filsys unused G_GNUC_UNUSED, blk64_t *block, e2_blkcnt_t position,
                       blk64_t parent G_GNUC_UNUSED, int offset G_GNUC_UNUSED, void *data)
{
    const Names *names = data;

    g_hash_table_insert(owners, GSIZE_TO_POINTER(*block),
                        (gpointer)(position < 0 ? names->index : names->data));
    return 0;
}

static void claim_inode(ext2_ino_t number, const char *path);

static int claim_entry(struct ext2_dir_entry *entry, int offset G_GNUC_UNUSED,
                       int size G_GNUC_UNUSED, char *buffer G_GNUC_UNUSED, void *directory)
{
    g_autofree char *path =
        g_strdup_printf("%s/%.*s", (char *)directory, ext2fs_dirent_name_len(entry), entry->name);

    claim_inode(entry->inode, path);
    return 0;
}

/* The names live as long as the program. */
static void claim_inode(ext2_ino_t number, const char *path)
{
    struct ext2_inode inode;

    if (!g_hash_table_add(visited, GUINT_TO_POINTER(number)) ||
        ext2fs_read_inode(fs, number, &inode)) {
        return;
    }
    bool is_directory = LINUX_S_ISDIR(inode.i_mode);
    Names names = {
        g_strdup_printf("%s %s", is_directory ? "directory" : "data of", *path ? path : "/"),
        g_strdup_printf("block map of %s", *path ? path : "/")};
    if (ext2fs_inode_has_valid_blocks2(fs, &inode)) {
        ext2fs_block_iterate3(fs, number, BLOCK_FLAG_READ_ONLY, NULL, claim_block, &names);
    }
    if (ext2fs_file_acl_block(fs, &inode)) {
        g_hash_table_insert(owners, GSIZE_TO_POINTER(ext2fs_file_acl_block(fs, &inode)),
                            g_strdup_printf("extended attributes of %s", *path ? path : "/"));
    }
    if (is_directory) {
        ext2fs_dir_iterate(fs, number, 0, NULL, claim_entry, (void *)path);
    }
}

bool plugin_open(const char *image, uint64_t start)
{
    g_autofree char *options = g_strdup_printf("offset=%" PRIu64, start);

    if (ext2fs_open2(image, options, EXT2_FLAG_64BITS | EXT2_FLAG_IGNORE_CSUM_ERRORS, 0, 0,
                     unix_io_manager, &fs)) {
        return false;
    }
    owners = g_hash_table_new(NULL, NULL);
    visited = g_hash_table_new(NULL, NULL);
    claim_inode(EXT2_ROOT_INO, "");
    if (fs->super->s_journal_inum) {
        ext2fs_block_iterate3(fs, fs->super->s_journal_inum, BLOCK_FLAG_READ_ONLY, NULL,
                              claim_block, &(Names){journal, "block map of the journal"});
    }
    return true;
}

static const char *journal_block_name(blk64_t block)
{
    static const char *const kinds[] = {"journal block",      "journal descriptor",
                                        "journal commit",     "journal superblock",
                                        "journal superblock", "journal revocations"};
    g_autofree uint32_t *header = g_malloc0(fs->blocksize);

    io_channel_read_blk64(fs->io, block, 1, header);
    uint32_t kind = GUINT32_FROM_BE(header[0]) == JOURNAL_MAGIC ? GUINT32_FROM_BE(header[1]) : 0;
    return kinds[kind < G_N_ELEMENTS(kinds) ? kind : 0];
}

static char *group_block_name(blk64_t block, dgrp_t group)
{
    blk64_t super, descriptors, meta_descriptors, table = ext2fs_inode_table_loc(fs, group);
    const char *name = NULL;

    ext2fs_super_and_bgd_loc2(fs, group, &super, &descriptors, &meta_descriptors, NULL);
    if (block == ext2fs_block_bitmap_loc(fs, group)) {
        name = "block bitmap";
    } else if (block == ext2fs_inode_bitmap_loc(fs, group)) {
        name = "inode bitmap";
    } else if (block >= table && block - table < fs->inode_blocks_per_group) {
        name = "inode table";
    } else if (block == super && (super || group == 0)) {
        return g_strdup(group ? "backup superblock" : "superblock");
    } else if ((descriptors && block >= descriptors && block - descriptors < fs->desc_blocks) ||
               (meta_descriptors && block == meta_descriptors)) {
        return g_strdup(group ? "backup group descriptors" : "group descriptors");
    }
    return name ? g_strdup_printf("%s, group %u", name, group) : NULL;
}

char *plugin_name(uint64_t offset, uint64_t *end)
{
    blk64_t block = offset / fs->blocksize;
    const char *owner = g_hash_table_lookup(owners, GSIZE_TO_POINTER(block));
    char *name = g_strdup(owner == journal ? journal_block_name(block) : owner);

    for (dgrp_t group = 0; !name && group < fs->group_desc_count; group++) {
        name = group_block_name(block, group);
    }
    *end = (block + 1) * fs->blocksize;
    return name;
}
