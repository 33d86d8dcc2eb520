/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names the sectors of FAT12, FAT16 and FAT32. Files go by their short names. */
#include "plugins/plugin.h"

#include <string.h>

#define ENTRY_SIZE 32
#define FIRST_CLUSTER 2
#define MAX_DEPTH 256
#define ATTRIBUTE_VOLUME 0x08 /* also set in the entries of a long name */
#define ATTRIBUTE_DIRECTORY 0x10

static struct {
    uint64_t sector, cluster, fat_size; /* sizes in bytes */
    uint64_t fats, root, data, info;    /* offsets */
    uint32_t cluster_count, entry_bits;
    GHashTable *owners; /* a cluster -> its name */
} volume;

static uint32_t number_at(uint64_t offset, size_t size)
{
    return (uint32_t)plugin_little_endian(offset, size);
}

static uint32_t next_cluster(uint32_t cluster)
{
    uint64_t bit = (uint64_t)cluster * volume.entry_bits;

    return number_at(volume.fats + bit / 8, 4) >> bit % 8 &
           ((1U << MIN(volume.entry_bits, 28)) - 1);
}

static void claim_chain(uint32_t cluster, const char *path, bool is_directory, int depth);

static void claim_entries(uint64_t offset, uint64_t size, const char *path, int depth)
{
    for (uint64_t at = offset; at < offset + size && number_at(at, 1) && depth < MAX_DEPTH;
         at += ENTRY_SIZE) {
        char name[9] = "", extension[4] = "";
        uint32_t attributes = number_at(at + 11, 1),
                 high = volume.entry_bits == 32 ? number_at(at + 20, 2) : 0;

        plugin_read(at, name, 8);
        plugin_read(at + 8, extension, 3);
        if (!strchr(".\xe5", *name) && !(attributes & ATTRIBUTE_VOLUME)) {
            g_autofree char *inner = g_strconcat(
                path, "/", g_strchomp(name), *g_strchomp(extension) ? "." : "", extension, NULL);

            claim_chain(high << 16 | number_at(at + 26, 2), inner, attributes & ATTRIBUTE_DIRECTORY,
                        depth + 1);
        }
    }
}

/* The names live as long as the program. */
static void claim_chain(uint32_t cluster, const char *path, bool is_directory, int depth)
{
    char *name =
        g_strdup_printf("%s %s", is_directory ? "directory" : "data of", *path ? path : "/");

    for (; cluster - FIRST_CLUSTER < volume.cluster_count &&
           !g_hash_table_contains(volume.owners, GUINT_TO_POINTER(cluster));
         cluster = next_cluster(cluster)) {
        g_hash_table_insert(volume.owners, GUINT_TO_POINTER(cluster), name);
        if (is_directory) {
            claim_entries(volume.data + (cluster - FIRST_CLUSTER) * volume.cluster, volume.cluster,
                          path, depth);
        }
    }
}

/* The offsets are those of the boot sector's fields. */
bool plugin_open(const char *image G_GNUC_UNUSED, uint64_t start G_GNUC_UNUSED)
{
    volume.sector = number_at(11, 2);
    volume.cluster = volume.sector * number_at(13, 1);
    volume.fats = volume.sector * number_at(14, 2);
    volume.fat_size = volume.sector * (number_at(22, 2) ? number_at(22, 2) : number_at(36, 4));
    if (number_at(510, 2) != 0xaa55 || volume.sector < 512 || !volume.cluster || !volume.fat_size) {
        return false;
    }
    uint64_t size = volume.sector * (number_at(19, 2) ? number_at(19, 2) : number_at(32, 4));
    volume.root = volume.fats + volume.fat_size * number_at(16, 1);
    volume.data = volume.root + ((uint64_t)number_at(17, 2) * ENTRY_SIZE + volume.sector - 1) /
                                    volume.sector * volume.sector;
    volume.cluster_count = (uint32_t)((size - MIN(size, volume.data)) / volume.cluster);
    volume.entry_bits = !number_at(22, 2) ? 32 : volume.cluster_count < 4085 ? 12 : 16;
    volume.owners = g_hash_table_new(NULL, NULL);
    if (volume.entry_bits == 32) {
        volume.info = volume.sector * number_at(48, 2);
        claim_chain(number_at(44, 4), "", true, 0);
    } else {
        claim_entries(volume.root, volume.data - volume.root, "", 0);
    }
    return true;
}

char *plugin_name(uint64_t offset, uint64_t *end)
{
    uint64_t sector = offset - offset % volume.sector;

    *end = sector + volume.sector;
    if (offset < volume.fats) {
        return g_strdup(sector == 0             ? "boot sector"
                        : sector == volume.info ? "FS information sector"
                                                : "reserved sector");
    }
    if (offset < volume.root) {
        return g_strdup_printf("FAT %d", (int)((offset - volume.fats) / volume.fat_size) + 1);
    }
    return g_strdup(
        offset < volume.data
            ? "directory /"
            : g_hash_table_lookup(
                  volume.owners,
                  GSIZE_TO_POINTER((offset - volume.data) / volume.cluster + FIRST_CLUSTER)));
}
