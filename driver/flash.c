/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Raw flash, as the kernel sees QEMU's two chips through their drivers. */
#include "driver.h"

#include <linux/log2.h>
#include <linux/mtd/mtd.h>

#ifdef CONFIG_MTD
static char *bytes;

static uint64_t address_of(loff_t at)
{
    return (drives - 1) * drive_size + at;
}

static bool is_unreadable(loff_t page)
{
    return medium == MEDIUM_NAND &&
           memcmp(bytes + page + NAND_PAGE - FLASH_NOISE_SIZE, FLASH_NOISE, FLASH_NOISE_SIZE) == 0;
}

/* Returns whether any of its pages is unreadable. */
static bool use(loff_t at, size_t size)
{
    loff_t start = medium == MEDIUM_NAND ? round_down(at, NAND_PAGE) : at,
           end = medium == MEDIUM_NAND ? round_up(at + size, NAND_PAGE) : at + size;
    unsigned long flags;

    local_irq_save(flags);
    watch_use(address_of(start), end - start);
    local_irq_restore(flags);
    while (start < end && !is_unreadable(start)) {
        start += NAND_PAGE;
    }
    return start < end;
}

static void emit(uint16_t code, loff_t at, size_t size)
{
    unsigned long flags;

    local_irq_save(flags);
    if (code == FLASH_ERASE) {
        watch_overwritten(address_of(at), size);
    }
    event_emit((Event){EVENT_SUBMIT, .code = code, .device = drives - 1, .offset = address_of(at),
                       size, code == FLASH_PROGRAM ? size : 0},
               bytes + at);
    local_irq_restore(flags);
}

static int flash_read(struct mtd_info *mtd, loff_t at, size_t size, size_t *done, u_char *to)
{
    if (at + size > drive_size) {
        return -EIO;
    }
    memcpy(to, bytes + at, *done = size);
    return use(at, size) ? -EBADMSG : 0;
}

/* One program takes what lies in a page or in the buffer's reach, and only clears bits. */
static int flash_writev(struct mtd_info *mtd, const struct kvec *parts, unsigned long count,
                        loff_t at, size_t *done)
{
    loff_t start = at, end = at;
    size_t taken = 0;

    for (unsigned long i = 0; i < count; i++) {
        end += parts[i].iov_len;
    }
    if (end > drive_size || (start | end) % mtd->writesize) {
        return -EINVAL;
    }
    for (*done = end - start; start < end; start = at) {
        loff_t stop = min_t(loff_t, end, round_up(start + 1, mtd->writebufsize));
        bool is_lost = use(start, stop - start);

        for (; at < stop; at++, taken++) {
            for (; taken == parts->iov_len; parts++) {
                taken = 0;
            }
            bytes[at] &= is_lost ? 0xff : ((const char *)parts->iov_base)[taken];
        }
        if (!is_lost) {
            emit(FLASH_PROGRAM, start, stop - start);
        }
    }
    return 0;
}

static int flash_write(struct mtd_info *mtd, loff_t at, size_t size, size_t *done,
                       const u_char *from)
{
    return flash_writev(mtd, &(struct kvec){(void *)from, size}, 1, at, done);
}

static int flash_erase(struct mtd_info *mtd, struct erase_info *range)
{
    if (range->addr + range->len > drive_size || (range->addr | range->len) % region) {
        return -EINVAL;
    }
    for (loff_t at = range->addr; at < range->addr + range->len; at += region) {
        memset(bytes + at, 0xff, region);
        emit(FLASH_ERASE, at, region);
    }
    return 0;
}

static int is_bad(struct mtd_info *mtd, loff_t at)
{
    return 0;
}

static int __init flash_init(void)
{
    static struct mtd_info nand = {.type = MTD_NANDFLASH,
                                   .flags = MTD_CAP_NANDFLASH,
                                   .writesize = NAND_PAGE,
                                   .writebufsize = NAND_PAGE,
                                   ._block_isbad = is_bad},
                           nor = {.type = MTD_NORFLASH,
                                  .flags = MTD_CAP_NORFLASH,
                                  .writesize = 1,
                                  .writebufsize = NOR_BUFFER,
                                  ._writev = flash_writev};
    struct mtd_info *mtd = medium == MEDIUM_NAND ? &nand : &nor;

    if (medium != MEDIUM_NAND && medium != MEDIUM_NOR) {
        return 0;
    }
    bytes = (char *)host_map(DEVICE_DISK, 0) + address_of(0);
    mtd->name = "chip";
    mtd->size = mtd == &nor ? NOR_CHIP : max_t(u64, roundup_pow_of_two(drive_size), NAND_SMALLEST);
    mtd->erasesize = region;
    mtd->_read = flash_read;
    mtd->_write = flash_write;
    mtd->_erase = flash_erase;
    return mtd_device_register(mtd, NULL, 0);
}
late_initcall(flash_init);
#endif
