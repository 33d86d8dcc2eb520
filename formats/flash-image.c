/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/flash-image.h"

#include "common/file.h"

#include <string.h>

#define HEADER_SIZE 64
#define LAYOUT_VOLUME 0x7fffefffU
#define MAX_VOLUMES 128
/* For the table of volumes, wear levelling and atomic changes; and of 1024, for bad blocks. */
#define OWN_BLOCKS 4
#define BAD_BLOCKS 20

/* The starts of three of UBI's records (drivers/mtd/ubi/ubi-media.h), which are big-endian. */
typedef struct {
    char magic[4];
    uint32_t unused[3], volume_header, data;
} BlockHeader;

typedef struct {
    uint32_t unused[2], volume;
} VolumeHeader;

typedef struct {
    uint32_t blocks, unused[42];
} VolumeRecord;

static bool read_header(int fd, uint64_t at, BlockHeader *header)
{
    return file_read_at(fd, header, sizeof *header, at) && memcmp(header->magic, "UBI#", 4) == 0;
}

/* Returns how many blocks its volumes have reserved. */
static uint64_t count_reserved(int fd, uint64_t block, const BlockHeader *header)
{
    VolumeRecord table[MAX_VOLUMES];
    VolumeHeader volume;
    uint64_t at = 0, sum = 0;

    while (file_read_at(fd, &volume, sizeof volume, at + GUINT32_FROM_BE(header->volume_header)) &&
           GUINT32_FROM_BE(volume.volume) != LAYOUT_VOLUME) {
        at += block;
    }
    for (size_t i = 0; i < MAX_VOLUMES && (i || file_read_at(fd, table, sizeof table,
                                                             at + GUINT32_FROM_BE(header->data)));
         i++) {
        sum += GUINT32_FROM_BE(table[i].blocks);
    }
    return sum;
}

static bool check_geometry(int fd, const char *path, const Profile *profile, BlockHeader *header,
                           GError **error)
{
    unsigned page = profile->medium == MEDIUM_NAND ? NAND_PAGE : 1, wanted = MAX(page, HEADER_SIZE);
    uint64_t block = DISK_SECTOR;

    if (!read_header(fd, 0, header)) {
        return fail_input(error, "%s: is no UBI image; ubinize makes one of a UBIFS image", path);
    }
    while (block < file_size(fd) && !read_header(fd, block, &(BlockHeader){0})) {
        block *= 2;
    }
    if (block >= file_size(fd)) {
        return fail_input(
            error,
            "%s: has no second erase block; if it is a chip's dump, leave the spare areas out",
            path);
    }
    if (GUINT32_FROM_BE(header->volume_header) != wanted) {
        return fail_input(error,
                          "%s: has its volume headers at offset %u, and on %s they are at %u; make "
                          "it with 'ubinize -m %u -s %u', or choose the other of nand and nor",
                          path, GUINT32_FROM_BE(header->volume_header),
                          medium_names[profile->medium], wanted, page, page);
    }
    return block == profile->erase_size ||
           fail_input(error,
                      "%s: has erase blocks of %uK, and profile %s of %uK; give a profile that "
                      "extends it with 'erase_size = %uK'",
                      path, (unsigned)(block >> 10), profile->name,
                      (unsigned)(profile->erase_size >> 10), (unsigned)(block >> 10));
}

/* The reserve for bad blocks goes by the size of the whole chip. */
static uint64_t size_for(uint64_t blocks, const Profile *profile)
{
    uint64_t size = blocks * profile->erase_size, chip = NAND_SMALLEST;

    while (chip < size + chip / 1024 * BAD_BLOCKS + profile->erase_size) {
        chip *= 2;
    }
    return size + (profile->medium == MEDIUM_NAND ? chip / 1024 * BAD_BLOCKS : 0);
}

int flash_image_lay_out(int fd, const char *path, const Profile *profile, GError **error)
{
    uint64_t length = file_size(fd), block = profile->erase_size, size = MAX(length, profile->size);
    Medium medium = profile_medium(profile);
    BlockHeader header;

    if (g_str_equal(profile->type, "ubifs")) {
        if (!check_geometry(fd, path, profile, &header, error)) {
            return -1;
        }
        size = MAX(size, size_for(count_reserved(fd, block, &header) + OWN_BLOCKS, profile));
    }
    size = (size + block - 1) / block * block;
    const char *fault = medium_fault(&medium, size, profile->sector_size);
    if (fault) {
        fail_input(error, "%s: needs %u MiB of flash, and %s; make it smaller", path,
                   (unsigned)(size >> 20), fault);
        return -1;
    }
    g_auto(Fd) flash = file_anonymous(size, error);
    return flash >= 0 && ((medium_erase(flash, 0, size) && file_copy(fd, 0, flash, 0, length)) ||
                          fail_errno(error, "cannot copy %s", path))
               ? fd_steal(&flash)
               : -1;
}
