/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reports which watched sectors the kernel uses, as opposed to those that it merely reads ahead. A
 * use may be reported in excess, and is never missed.
 *
 * A page that has been filled with one is taken away from the kernel's process, so that the first
 * access faults. That is done only in the cache of a device or of a file system's own inode, which
 * is reached at no other address. Elsewhere reading counts as using.
 *
 * Several blocks may share a page. A block whose buffer nobody holds cannot be reached without a
 * call into fs/buffer.c or mm/filemap.c. So it stays unseen, and its page is taken away again as
 * soon as such a call returns.
 */
#include "driver.h"

#include <linux/buffer_head.h>
#include <linux/mm.h>
#include <linux/pagemap.h>

#define SECTORS (PAGE_SIZE / DISK_SECTOR)
#define ALL_SECTORS ((1U << SECTORS) - 1)
#define HOST_SIGSEGV 11

/* Words of the host's ucontext_t, and a bit of the first. */
enum { CONTEXT_ERROR = 24, CONTEXT_ADDRESS = 27 };
#define ERROR_WRITE 2

typedef struct {
    struct list_head link;               /* in one of the two lists, while any is unseen */
    const struct address_space *mapping; /* and the index: where the page was in the cache */
    pgoff_t index;
    uint64_t sectors[SECTORS];
    unsigned unseen; /* a bit for each of those */
} Followed;

typedef struct {
    void (*handler)(int signal, void *info, unsigned long *context);
    unsigned long flags, restorer, mask;
} HostAction;

static const uint64_t *generation;
static unsigned long *watched;
static char *memory; /* all of the kernel's, a second time */
static Followed *by_frame;
static unsigned long frames;
static LIST_HEAD(taken_away);
static LIST_HEAD(lent);
static HostAction earlier;

static void report(uint64_t sector)
{
    event_emit((Event){EVENT_USE, .offset = sector * DISK_SECTOR, DISK_SECTOR}, "");
}

static struct page *page_of(const Followed *entry)
{
    return pfn_to_page(entry - by_frame);
}

/* Returns NULL unless the page at @address is followed. */
static Followed *entry_at(const void *address)
{
    unsigned long frame = ((unsigned long)address - PAGE_OFFSET) >> PAGE_SHIFT;

    return frame < frames && by_frame[frame].unseen ? &by_frame[frame] : NULL;
}

/* Returns the bits of those sectors of its first page that a range touches. */
static unsigned sectors_of(const void *start, size_t size)
{
    unsigned first = offset_in_page(start) / DISK_SECTOR,
             end = DIV_ROUND_UP(min(offset_in_page(start) + size, PAGE_SIZE), DISK_SECTOR);

    return (1U << end) - (1U << first);
}

/* To @list; or, for NULL, out of both. */
static void move(Followed *entry, struct list_head *list)
{
    host_check(HOST(HOST_MPROTECT, (long)page_address(page_of(entry)), PAGE_SIZE,
                    list == &taken_away ? PROT_NONE : PROT_READ | PROT_WRITE),
               0);
    list_del_init(&entry->link);
    if (list) {
        list_add(&entry->link, list);
    }
}

static void see(Followed *entry, unsigned sectors, bool used)
{
    for (unsigned i = 0; used && i < SECTORS; i++) {
        if ((entry->unseen & sectors) >> i & 1) {
            report(entry->sectors[i]);
        }
    }
    if (!(entry->unseen &= ~sectors)) {
        move(entry, NULL);
    }
}

static bool has_left_the_cache(const Followed *entry)
{
    struct page *page = page_of(entry);
    const struct folio *folio = page_folio(page);

    return folio->mapping != entry->mapping ||
           folio->index + folio_page_idx(folio, page) != entry->index;
}

/* Returns the sectors that can be reached by whoever has touched @address. */
static unsigned within_reach(const Followed *entry, const char *address)
{
    struct folio *folio = page_folio(page_of(entry));
    struct buffer_head *first = S_ISBLK(folio->mapping->host->i_mode) ? folio_buffers(folio) : NULL,
                       *buffer = first;
    unsigned held = 0;

    for (; buffer; buffer = buffer->b_this_page == first ? NULL : buffer->b_this_page) {
        if (atomic_read(&buffer->b_count) && entry_at(buffer->b_data) == entry) {
            held |= sectors_of(buffer->b_data, buffer->b_size);
        }
    }
    return held & sectors_of(address, 1) ? held : ALL_SECTORS;
}

/* Whoever gets a page that has been freed writes to it first. */
static void on_fault(int signal, void *info, unsigned long *context)
{
    const char *address = (const char *)context[CONTEXT_ADDRESS];
    Followed *entry = entry_at(address);

    if (!entry) {
        earlier.handler(signal, info, context);
    } else if (has_left_the_cache(entry)) {
        see(entry, ALL_SECTORS, !(context[CONTEXT_ERROR] & ERROR_WRITE));
    } else {
        see(entry, within_reach(entry, address), true);
    }
    if (entry && entry->unseen) {
        move(entry, &lent);
    }
}

void __cyg_profile_func_enter(void *function, void *caller)
{
}

void __cyg_profile_func_exit(void *function, void *caller)
{
    unsigned long flags;

    while (!list_empty(&lent)) {
        local_irq_save(flags);
        if (!list_empty(&lent)) {
            move(list_first_entry(&lent, Followed, link), &taken_away);
        }
        local_irq_restore(flags);
    }
}

/* Returns where to access a range that lies in one page, without a fault. */
static void *see_range(const void *start, size_t size, bool used)
{
    Followed *entry = entry_at(start);
    unsigned long flags;

    if (!entry || offset_in_page(start) + size > PAGE_SIZE) {
        return (void *)start;
    }
    local_irq_save(flags);
    see(entry, sectors_of(start, size), used);
    local_irq_restore(flags);
    return memory + __pa(start);
}

/* Whole sectors that are overwritten have not been used. */
static void *target_of(void *start, size_t size)
{
    return ((unsigned long)start | size) % DISK_SECTOR ? start : see_range(start, size, false);
}

void *watch_memcpy(void *to, const void *from, size_t size)
{
    from = see_range(from, size, true);
    memcpy(target_of(to, size), from, size);
    return to;
}

void *watch_memset(void *to, int byte, size_t size)
{
    memset(target_of(to, size), byte, size);
    return to;
}

static bool can_follow(struct bio_vec piece)
{
    struct folio *folio = page_folio(piece.bv_page);
    struct address_space *mapping = folio_mapping(folio);

    return (piece.bv_offset | piece.bv_len) % DISK_SECTOR == 0 && !in_interrupt() && mapping &&
           !S_ISREG(mapping->host->i_mode) && !mapping_mapped(mapping);
}

/* The list of buffers that were last looked up would hold those that have only been read ahead. */
static void follow(Followed *entry, unsigned sectors)
{
    struct page *page = page_of(entry);
    const struct folio *folio = page_folio(page);

    if (!entry->unseen) {
        INIT_LIST_HEAD(&entry->link);
    }
    entry->mapping = folio->mapping;
    entry->index = folio->index + folio_page_idx(folio, page);
    entry->unseen |= sectors;
    move(entry, &taken_away);
    invalidate_bh_lrus();
}

void watch_fill(struct bio_vec piece, const void *data, uint64_t offset)
{
    Followed *entry = &by_frame[page_to_pfn(piece.bv_page)];
    char *to = page_address(piece.bv_page) + piece.bv_offset;
    unsigned slot = piece.bv_offset / DISK_SECTOR, sectors = 0;

    if (entry->unseen && has_left_the_cache(entry)) {
        see(entry, ALL_SECTORS, false);
    }
    memcpy(target_of(to, piece.bv_len), data, piece.bv_len);
    for (uint64_t sector = offset / DISK_SECTOR; sector * DISK_SECTOR < offset + piece.bv_len;
         sector++, slot++) {
        if (test_bit(sector, watched) && can_follow(piece)) {
            entry->sectors[slot] = sector;
            sectors |= 1U << slot;
        } else if (test_bit(sector, watched)) {
            report(sector);
        }
    }
    if (sectors) {
        follow(entry, sectors);
    }
}

void watch_use(uint64_t offset, uint64_t length)
{
    for (uint64_t sector = offset / DISK_SECTOR; sector * DISK_SECTOR < offset + length; sector++) {
        if (__test_and_clear_bit(sector, watched)) {
            report(sector);
        }
    }
}

void watch_overwritten(uint64_t offset, uint64_t length)
{
    unsigned long sector = offset / DISK_SECTOR;

    for_each_set_bit_from(sector, watched, (offset + length) / DISK_SECTOR)
    {
        __clear_bit(sector, watched);
    }
}

void watch_resume(void)
{
    static uint64_t known;

    if (known == *generation) {
        return;
    }
    known = *generation;
    list_splice_init(&lent, &taken_away);
    while (!list_empty(&taken_away)) {
        see(list_first_entry(&taken_away, Followed, link), ALL_SECTORS, false);
    }
}

void watch_init(void)
{
    HostAction ours;

    generation = host_map(DEVICE_WATCH, 0);
    watched = (unsigned long *)generation + 1;
    memory = host_map(DEVICE_MEMORY, 0);
    by_frame = host_map(-1, host_size(DEVICE_MEMORY) / PAGE_SIZE * sizeof *by_frame);
    frames = host_size(DEVICE_MEMORY) / PAGE_SIZE;
    host_check(HOST(HOST_SIGACTION, HOST_SIGSEGV, 0, (long)&earlier, sizeof earlier.mask), 0);
    ours = earlier;
    ours.handler = on_fault;
    host_check(HOST(HOST_SIGACTION, HOST_SIGSEGV, (long)&ours, 0, sizeof ours.mask), 0);
}
