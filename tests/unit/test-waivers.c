/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each shipped waiver from both sides: what it must excuse, and next to that what it must not. */
#include "classifier/complaints.h"
#include "formats/profile-file.h"
#include "tests/unit/story.h"
#include "tests/unit/unit.h"
#include "waivers/waiver-file.h"

#define GROWS CREATE(4, 1, "g") SET(1, "'size':2048") STEP
#define EXT2 "type=ext2;quirks=unordered;salvage=/lost*"
#define SYNC POINT("sync", 0, "")
#define FSYNC POINT("fsync", 3, "/a")
#define BUGGY "known_bugs=sync-leaves-metadata"

static const Case cases[] = {
    {"salvage", "salvage=/x*", "", D OLD AT("/x1"), NULL, PLAIN},
    {"blocks-speculative", "quirks=speculative_blocks", "", D A("'blocks':0"), NULL, PLAIN},
    {"blocks-requested", "quirks=speculative_blocks",
     "{'node':3,'from':0,'to':0,'reserved':4096}," POINT("sync", 0, ""), D A("'blocks':0"),
     "/a: blocks 0", PLAIN},
    {"blocks-of-xattrs", "fdatasync=data,blocks", XATTR_BLOCK POINT("fdatasync", 3, "/a"), D OLD,
     NULL, PLAIN},
    {"blocks-of-synced-xattrs", "fsync_file=metadata,blocks", XATTR_BLOCK POINT("fsync", 3, "/a"),
     D A("'xattrs':{'user.a':'1'}"), "/a: blocks 8", PLAIN},
    {"trimmed", "fdatasync=data,blocks", TRIM(4) POINT("fdatasync", 3, "/a"), D OLD, NULL, PLAIN},
    {"trimmed-and-fsynced", "fsync_file=data,blocks", TRIM(4) POINT("fsync", 3, "/a"), D OLD,
     "/a: blocks 8", PLAIN},
    {"cut-short", "fdatasync=data,blocks", TRIM(2) POINT("fdatasync", 3, "/a"),
     D A("'size':2,'content':'te'"), "/a: blocks 8", PLAIN},
    {"directory-links-merged", "quirks=merged_directories", "",
     "{'path':'/d','type':'dir','nlink':2}," OLD, NULL, PLAIN},
    {"collapse-overtaken", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "teXt"), NULL, PLAIN},
    {"collapse-spares-the-rest", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "texX"),
     "/a: content 0x58 at byte 3", PLAIN},
    {"collapse-synced", "", COLLAPSE POINT("fsync", 3, "/a") PUT(1, 2, "X"),
     D A("'size':3,'content':'txX'"), "/a: content 0x58 at byte 2", PLAIN},
    {"collapse-after-write", "", PUT(1, 2, "X") COLLAPSE, D TEXT("/a", "teXt"),
     "/a: content 0x58 at byte 2", PLAIN},
    {"insertion-overtaken", "", INSERT PUT(3, 4, "X"), D TEXT("/a", "teXt"), NULL, PLAIN},
    {"insertion-has-new-blocks", "", INSERT PUT(1, 2, "X"), D TEXT("/a", "Xext"),
     "/a: content 0x58 at byte 0", PLAIN},
    {"truncation-beside-sync", "type=xfs", TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, NULL, PLAIN},
    {"truncation-before-sync", "type=xfs", TAIL CUT_TAIL OVERLAPPED_SYNC, D OLD, "/a: size 4",
     PLAIN},
    {"truncation-beside-sync-keeps-data", "",
     SET(3, "'size':6") WRITE(3, 4, 6, "++") TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, "/a: size 4",
     PLAIN},
    {"truncation-beside-sync-keeps-synced-size", "",
     SET(3, "'size':8") POINT("sync", 0, "") TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, "/a: size 4",
     PLAIN},
    {"link-moves-unordered", "quirks=unordered",
     LINK POINT("sync", 0, "") NAME(2, "c", 3) NAME(2, "b", 0) STEP, D OLD, NULL, PLAIN},
    {"link-stays-unordered", "quirks=unordered", LINK POINT("sync", 0, ""), D OLD AT("/d/b"),
     "/d/b: nlink 1", PLAIN},
    {"overwrite-is-not-stale", "quirks=stale_data", OVERWRITE, D TEXT("/a", "tX?t"),
     "/a: content 0x3f at byte 2", PLAIN},
    {"append-stale", "quirks=stale_data", SET(3, "'size':6") WRITE(3, 4, 6, "++") STEP,
     D A("'size':6,'content':'text?+'"), NULL, PLAIN},
    {"unlinked-stale", "quirks=stale_data", UNLINK, D TEXT("/a", "????"), NULL, PLAIN},
    {"unsynced-stale", "quirks=stale_data", UNSYNCED, D OLD TEXT("/d/f", "te?t"), NULL, PLAIN},
    {"unordered-rename", "quirks=unordered", RENAME POINT("fsync", 2, "/d"), D, NULL, PLAIN},
    {"unordered-rename-synced", "quirks=unordered", MOVED, D, "/d/b: absent", PLAIN},
    {"unordered-rename-empties", "quirks=unordered", MOVED, D EMPTY("/d/b"), "/d/b: size 0", PLAIN},
    {"unordered-bystander", "quirks=unordered", UNSYNCED, D, "/a: absent", PLAIN},
    {"unordered-link", "quirks=unordered", LINK NAME(2, "b", 0) SET(3, "'links':1") STEP, D,
     "/a: absent", PLAIN},
    {"unordered-half-a-name", "quirks=unordered", UNSYNCED, D OLD AT("/d/F"), NULL, PLAIN},
    {"unordered-extra", "quirks=unordered", UNSYNCED, D OLD AT("/F"), "/F: present", PLAIN},
    {"unordered-removal", "quirks=unordered", UNLINK POINT("fsync", 1, "/"), D OLD, "/a: present",
     PLAIN},
    {"unwritten-inode", "quirks=separate_inodes", UNSYNCED POINT("fsync", 2, "/d"), D OLD, NULL,
     PLAIN},
    {"written-inode", "quirks=separate_inodes",
     UNSYNCED POINT("fsync", 4, "/d/f") POINT("fsync", 2, "/d"), D OLD, "/d/f: absent", PLAIN},
    {"salvage-is-no-other-name", "salvage=/x*", "", D OLD AT("/x1") AT("/y"), "/y: present", PLAIN},
    {"repair-counts-directories", "repair=fsck", "", "{'path':'/d','type':'dir','nlink':2}," OLD,
     NULL, PLAIN},
    {"repair-counts-no-file", "repair=fsck", "", D A("'nlink':2"), "/a: nlink 2", PLAIN},
    {"merged-is-no-file", "quirks=merged_directories", "", D A("'nlink':2"), "/a: nlink 2", PLAIN},
    {"speculative-blocks-hide-no-time", "quirks=speculative_blocks", "",
     D A("'blocks':9,'mtime':'workload'"), "/a: mtime workload", PLAIN},
    {"collapse-leaves-no-garbage", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "te?t"),
     "/a: content 0x3f at byte 2", PLAIN},
    {"collapse-hides-no-later-byte", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "teX?"),
     "/a: content 0x3f at byte 3", PLAIN},
    {"truncation-beside-sync-elsewhere", "type=ext4", TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD,
     "/a: size 4", PLAIN},
    {"stale-block-hides-no-other", "quirks=stale_data",
     "{'node':3,'from':0,'to':1,'by':'other','leaves':'zeroes'}," STEP, D TEXT("/a", "?e?t"),
     "/a: content 0x3f at byte 2", PLAIN},
    {"unordered-new-file", "quirks=unordered", UNSYNCED, D OLD "{'path':'/d/f','type':'fifo'},",
     NULL, PLAIN},
    {"unordered-move-spares-no-other", "quirks=unordered", CREATE(4, 1, "b") STEP SYNC RENAME, D,
     "/b: absent", PLAIN},
    {"unordered-move-takes-its-files", "quirks=unordered",
     UNSYNCED SYNC NAME(1, "e", 2) NAME(1, "d", 0) STEP, OLD "{'path':'/e','type':'dir'},", NULL,
     PLAIN},
    {"unordered-link-count", "quirks=unordered", LINK NAME(2, "b", 0) SET(3, "'links':1") STEP,
     D A("'nlink':3"), NULL, PLAIN},
    {"growing-directory-keeps-its-files", "type=vfat;quirks=unordered;salvage=/lost*", GROWS,
     D AT("/lost1"), "/a: absent", PLAIN},
    {"growing-index-salvaged", EXT2, GROWS, D AT("/lost1"), NULL, PLAIN},
    {"growing-index-loses-a-file", EXT2, GROWS, D, "/a: absent", PLAIN},
    {"growing-index-salvages-another", EXT2, GROWS, D TEXT("/lost1", "else"), "/a: absent", PLAIN},
    {"unflushed-sync", "quirks=unflushed_sync", UNLINK SYNC, D OLD, NULL, UNFLUSHED},
    {"flushed-sync", "quirks=unflushed_sync", UNLINK SYNC, D OLD, "/a: present", PLAIN},
    {"jffs2-rename", "type=jffs2", RENAME,
     D A("'nlink':2") "{'path':'/d/b','size':4,'content':'text','nlink':2},", NULL, PLAIN},
    {"jffs2-no-rename", "type=jffs2", "", D A("'nlink':2"), "/a: nlink 2", PLAIN},
    {"known-sync", BUGGY, APPEND SYNC, D OLD, NULL, UNFLUSHED},
    {"known-sync-with-all-writes", BUGGY, APPEND SYNC, D OLD, "/a: size 4", PLAIN},
    {"known-sync-is-no-fsync", BUGGY, APPEND FSYNC, D OLD, "/a: size 4", UNFLUSHED},
    {"known-sync-hides-no-fsync", BUGGY, APPEND FSYNC SYNC, D OLD, "/a: size 4", UNFLUSHED},
};

#define FSCK "fsck exits with 1: "
#define HALF_SET                                                                              \
    FSCK "attribute entry #0 in attr block 0, inode 131 is INCOMPLETE\n" FSCK                 \
         "problem with attribute contents in inode 131\n" FSCK "would clear attr fork\n" FSCK \
         "bad nblocks 1 for inode 131, would reset to 0"
#define ORPHAN FSCK "Deleted inode 12 has zero dtime.\n" FSCK "Inode bitmap differences:  -12"
#define REMEMBERED \
    "EXT4-fs (nvme0n1): warning: mounting fs with errors, running e2fsck is recommended"
#define MISCOUNTED FSCK "sb_fdblocks 1, counted 2"
#define SPARE MISCOUNTED "\n" FSCK "would reset bad sb for ag 4"
#define TOTAL FSCK "ERROR: super total bytes 2 smaller than real device(s) size 3"
#define UNMOUNTABLE "mount: Invalid argument"
#define ZONES \
    "BTRFS error (device nvme0n1): zoned: write pointer offset mismatch of zones in DUP profile"
#define UNALIGNED \
    FSCK "WARNING: tree block [4096, 20480) is not nodesize aligned, may cause problem"
#define HEADER \
    "XFS (pmem0): Internal error hlen <= 0 at line 2959. Caller xlog_valid_rec_header+0x11d"
#define FAT "FAT-fs (nvme0n1): error, fat_get_cluster: invalid start cluster"

#define LOST_FLAG(name) \
    "after the workload /a has flags none, and not " name ", by no call that it made"

static const struct {
    const char *profile;
    Property property;
    Facts facts;
    const char *said, *kernel;
    const char *stands; /* a part of the first line that is not waived, or NULL */
} complaints[] = {
    {"xfs", PROPERTY_CONSISTENT, 0, HALF_SET, "", NULL},
    {"xfs", PROPERTY_CONSISTENT, 0,
     HALF_SET "\n" FSCK "bad nblocks 1 for inode 132, would reset to 0", "", "inode 132"},
    {"xfs", PROPERTY_CONSISTENT, 0,
     HALF_SET "\n" FSCK "would have reset inode 131 nlinks from 2 to 1", "", "nlinks"},
    {"xfs", PROPERTY_CONSISTENT, 0, FSCK "would clear attr fork", "", "attr fork"},
    {"ext4", PROPERTY_CONSISTENT, 0, HALF_SET, "", "INCOMPLETE"},
    {"overlay", PROPERTY_CONSISTENT, FACT(LIVE), LOST_FLAG("nodump"), "", NULL},
    {"overlay", PROPERTY_CONSISTENT, FACT(LIVE), LOST_FLAG("noatime"), "", "noatime"},
    {"ext4", PROPERTY_CONSISTENT, FACT(LIVE), LOST_FLAG("nodump"), "", "nodump"},
    {"ext4", PROPERTY_CONSISTENT, FACT(FAIL), ORPHAN, REMEMBERED, NULL},
    {"ext4", PROPERTY_CONSISTENT, FACT(FAIL), ORPHAN, "", "zero dtime"},
    {"ext4", PROPERTY_CONSISTENT, 0, ORPHAN, REMEMBERED, "zero dtime"},
    {"ext4", PROPERTY_CONSISTENT, FACT(FAIL), ORPHAN " +13", REMEMBERED, "+13"},
    {"ext4", PROPERTY_CONSISTENT, FACT(FAIL), ORPHAN "\n" FSCK "Unattached inode 13", REMEMBERED,
     "Unattached"},
    {"ext4", PROPERTY_KERNEL_CLEAN, FACT(FAIL), REMEMBERED, "", NULL},
    {"ext4", PROPERTY_KERNEL_CLEAN, 0, REMEMBERED, "", "with errors"},
    {"ext4", PROPERTY_KERNEL_CLEAN, FACT(FAIL), REMEMBERED "\nEXT4-fs error: bad entry", "",
     "bad entry"},
    {"xfs", PROPERTY_CONSISTENT, FACT(MAINTAINS), SPARE, "", NULL},
    {"xfs", PROPERTY_CONSISTENT, 0, SPARE, "", "sb_fdblocks"},
    {"xfs", PROPERTY_CONSISTENT, FACT(MAINTAINS), MISCOUNTED, "", "sb_fdblocks"},
    {"btrfs", PROPERTY_CONSISTENT, FACT(MAINTAINS), TOTAL, "", NULL},
    {"btrfs", PROPERTY_CONSISTENT, 0, TOTAL, "", "super total"},
    {"btrfs", PROPERTY_CONSISTENT, FACT(MAINTAINS), TOTAL "\n" FSCK "ERROR: bad extent", "",
     "bad extent"},
    {"btrfs-zoned", PROPERTY_MOUNTABLE, 0, UNMOUNTABLE, ZONES, NULL},
    {"btrfs-zoned", PROPERTY_MOUNTABLE, 0, UNMOUNTABLE, "BTRFS error: bad tree block", "Invalid"},
    {"btrfs-zoned", PROPERTY_CONSISTENT, 0, UNALIGNED, "", NULL},
    {"btrfs-zoned", PROPERTY_CONSISTENT, 0, UNALIGNED "\n" FSCK "ERROR: bad extent", "",
     "bad extent"},
    {"btrfs-zoned", PROPERTY_KERNEL_CLEAN, 0, ZONES, "", NULL},
    {"btrfs-zoned", PROPERTY_KERNEL_CLEAN, 0, ZONES "\nBTRFS error: bad tree block", "",
     "bad tree"},
    {"btrfs", PROPERTY_MOUNTABLE, 0, UNMOUNTABLE, ZONES, "Invalid"},
    {"ext4-dax", PROPERTY_MOUNTABLE, FACT(REORDERED), UNMOUNTABLE, "JBD2: journal checksum error",
     NULL},
    {"ext4-dax", PROPERTY_MOUNTABLE, FACT(REORDERED), UNMOUNTABLE, "JBD2: corrupted journal",
     "Invalid"},
    {"ext4", PROPERTY_MOUNTABLE, FACT(REORDERED), UNMOUNTABLE, "JBD2: journal checksum error",
     "Invalid"},
    {"xfs-dax", PROPERTY_KERNEL_CLEAN, FACT(REORDERED), HEADER, "", NULL},
    {"xfs", PROPERTY_KERNEL_CLEAN, FACT(REORDERED), HEADER, "", "hlen"},
    {"xfs-dax", PROPERTY_KERNEL_CLEAN, FACT(REORDERED), HEADER "\nXFS (pmem0): Metadata CRC error",
     "", "CRC error"},
    {"jfs", PROPERTY_CONSISTENT, FACT(REORDERED), FSCK "dirty", "", NULL},
    {"jfs", PROPERTY_CONSISTENT, 0, FSCK "dirty", "", "dirty"},
    {"vfat", PROPERTY_KERNEL_CLEAN, FACT(INCONSISTENT), FAT, "", NULL},
    {"vfat", PROPERTY_KERNEL_CLEAN, 0, FAT, "", "start cluster"},
    {"vfat", PROPERTY_KERNEL_CLEAN, FACT(INCONSISTENT) | FACT(ASKED), FAT, "", "start cluster"},
    {"vfat", PROPERTY_KERNEL_CLEAN, FACT(INCONSISTENT), "WARNING: CPU: 0\n" FAT, "", "WARNING"},
};

static void check_complaint(size_t index, Waivers waivers, uint64_t *used)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Profile) profile = profile_load(complaints[index].profile, NULL);
    g_auto(GStrv) lines = g_strsplit(complaints[index].said, "\n", -1);
    g_autoptr(GString) output = g_string_new(complaints[index].said);
    const char *stands = NULL;

    g_string_replace(output, FSCK, "", 0);

    Logs logs = {.of = {[STEP_FSCK] = output->str, [STEP_KERNEL] = complaints[index].kernel}};
    Plea plea = {
        profile->settings, "",
        .signature = {(Consequence)complaints[index].property, .facts = complaints[index].facts},
        .logs = &logs};
    Breaches breaches = complaints_judge(
        arena, waivers, plea,
        &(Complaint){"/", *lines, {(const char **)lines + 1, g_strv_length(lines) - 1}});
    EACH(breach, breaches) {
        *used |= breach->waiver ? (uint64_t)1 << (breach->waiver - waivers.at) : 0;
        stands = breach->waiver ? stands : breach->found;
    }
    g_assert_cmpstr(stands && complaints[index].stands && strstr(stands, complaints[index].stands)
                        ? complaints[index].stands
                        : stands,
                    ==, complaints[index].stands);
}

/* One that names --crashes is the twin of the one before it. */
static void test_each_is_used(void)
{
    g_autoptr(Arena) arena = arena_new();
    Waivers waivers = {0};
    uint64_t used = 0;

    g_assert_true(waivers_load_shipped(arena, &waivers, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        story_check(&cases[i], &used);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(complaints); i++) {
        check_complaint(i, waivers, &used);
    }
    for (size_t i = 0; i < waivers.count; i++) {
        const Waiver *waiver = &waivers.at[i];

        g_assert_cmpstr(
            used >> (i - ((waiver->conditions.at->any & ~FACT(FAIL)) == FACT(CRASHES))) & 1
                ? NULL
                : waiver->note,
            ==, NULL);
        g_assert_true(!waiver->by_design || g_str_has_suffix(waiver->note, ")"));
    }
}

static void test_case(gconstpointer data)
{
    story_check(data, &(uint64_t){0});
}

static void test_means_that_a_bug_needs(void)
{
    g_autoptr(Profile) profile = profile_load("btrfs", NULL);
    Condition any = {.any = FACT(FSYNC)}, named = {.any = FACT(EVICTS)};
    Waiver waiver = {
        .fs = "*", .operations = "*", .consequences = UINT64_MAX, .conditions = {&any, 1}};
    Plea plea = {profile->settings, "",
                 .signature = {DURABLE_SIZE, .facts = FACT(FSYNC) | FACT(EVICTS)}};

    g_assert_nonnull(waivers_find((Waivers){&waiver, 1}, &plea));
    plea.needed = FACT(EVICTS);
    g_assert_null(waivers_find((Waivers){&waiver, 1}, &plea));
    waiver.conditions.at = &named;
    g_assert_nonnull(waivers_find((Waivers){&waiver, 1}, &plea));
}

void add_waiver_tests(void)
{
    g_test_add_func("/waivers/needed-means", test_means_that_a_bug_needs);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *name = g_strconcat("/waivers/", cases[i].name, NULL);

        g_test_add_data_func(name, &cases[i], test_case);
    }
    g_test_add_func("/waivers/complaints-and-each-is-used", test_each_is_used);
}
