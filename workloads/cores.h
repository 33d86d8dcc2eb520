/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The core operations, of which a skeleton is made. Those beyond ACE's do this:
 *
 * - tmpfile, linkat: writes a file made with `O_TMPFILE`; and gives it a name
 * - write_unlinked, replace_open, fsync_removed: writes an open file that is unlinked; renames
 *   over an open one; syncs a directory that is removed
 * - durable: writes a file, and syncs everything
 * - rotate, file_for_dir, dir_for_file: gives the name of something that was just moved or removed
 *   to a new file or directory
 * - collapse, insert, clone, dedupe: moves or shares blocks
 * - subvolume, snapshot, rmsubvolume: on btrfs
 * - big_xattr, many_xattrs, rmxattrs, chattr, chown, touch, mkfifo: attributes, and a special file
 * - populate, depopulate: adds 40 entries with long names to a directory; removes half
 * - osync, oappend, odirect, otrunc: opens with that flag, and writes
 * - evict, writeback, freeze, remount: drops clean inodes; writes a file's data with no promise;
 *   freezes and thaws; goes read-only and back
 * - reuse: frees a durable file's blocks, and writes another file
 * - churn: commits 160 times, which wraps a small journal
 * - fill: leaves 256 KiB of the disk free
 *
 * - whiteout, many_links: renames with `RENAME_WHITEOUT`; gives a file 200 more names
 * - clone_hole, sclone: clones a hole; clones into a file that is open with `O_SYNC`
 * - acl, project: gives a file or a directory an ACL, or a project
 * - encrypt, casefold, verity: turns that on for an empty directory, or for a file. powercut adds
 *   the key at each mount
 * - atomic_update, atomic_write: overwrites or appends as an atomic file of F2FS, or with
 *   `RWF_ATOMIC`
 * - exchange_range, commit_range: exchanges bytes of two files on XFS
 * - defrag: moves a file's blocks, as `e4defrag`, `xfs_fsr`, `btrfs` or `f2fs_io` would
 * - resize: grows the file system to its drive's size. F2FS shrinks, and so does a btrfs that has
 *   that size
 * - balance, scrub, replace: on btrfs; the last moves the second device to the spare drive, or
 *   back
 * - gc: fills F2FS' current segments, and has it collect garbage
 * - fstrim, commit: discards free space; commits, and on ext4 checkpoints the journal
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    FOR_FILES = 1 << 0,
    FOR_DIRECTORIES = 1 << 1, /* one that is for neither takes no path */
    FOR_BOTH = FOR_FILES | FOR_DIRECTORIES,
    TWO_PATHS = 1 << 2,
    SYNCING = 1 << 3,       /* it is a point at which to cut the power by itself */
    CHANGING_DATA = 1 << 4, /* so fdatasync may follow */
    /* The themes of drawn workloads that it belongs to. */
    THEME_DATA = 1 << 5,
    THEME_NAMES = 1 << 6,
    THEME_INODES = 1 << 7,
    THEME_UPKEEP = 1 << 8, /* maintenance and atomic updates, whose every instant counts */
    STAPLE = 1 << 9,       /* most bugs of its themes need one of these besides */
    OF_DATA = FOR_FILES | CHANGING_DATA | THEME_DATA,
} CoreTrait;

/*
 * Each has its name, its traits and its weight in a guided search. What has several modes weighs
 * more, and what costs much time less.
 */
/* clang-format off */
#define CORES(X) \
    X(CREAT, creat, FOR_FILES | THEME_NAMES | STAPLE, 12) \
    X(MKDIR, mkdir, FOR_DIRECTORIES | THEME_NAMES, 15) \
    X(RMDIR, rmdir, FOR_DIRECTORIES | THEME_NAMES | STAPLE, 10) \
    X(UNLINK, unlink, FOR_FILES | THEME_NAMES | STAPLE, 14) \
    X(REMOVE, remove, FOR_FILES | THEME_NAMES, 1) \
    X(LINK, link, FOR_FILES | TWO_PATHS | THEME_NAMES | THEME_INODES | STAPLE, 14) \
    X(SYMLINK, symlink, FOR_FILES | TWO_PATHS | THEME_NAMES, 15) \
    X(RENAME, rename, FOR_BOTH | TWO_PATHS | THEME_NAMES | STAPLE, 30) \
    X(EXCHANGE, exchange, FOR_BOTH | TWO_PATHS | THEME_NAMES, 10) \
    X(TRUNCATE, truncate, OF_DATA | STAPLE, 22) \
    X(WRITE, write, OF_DATA | THEME_INODES | STAPLE, 18) \
    X(DWRITE, dwrite, OF_DATA | SYNCING, 8) \
    X(MMAPWRITE, mmapwrite, OF_DATA | SYNCING, 8) \
    X(FALLOC, falloc, OF_DATA | STAPLE, 30) \
    X(SETXATTR, fsetxattr, FOR_FILES | THEME_INODES, 20) \
    X(REMOVEXATTR, removexattr, FOR_FILES | THEME_INODES, 15) \
    X(CHMOD, chmod, FOR_FILES | THEME_INODES, 15) \
    X(FDATASYNC, fdatasync, FOR_FILES | SYNCING, 3) \
    X(FSYNC_UNLINKED, fsync_unlinked, FOR_FILES | SYNCING | THEME_NAMES, 2) \
    /* The wide ones. */ \
    X(TMPFILE, tmpfile, FOR_FILES | THEME_NAMES, 5) \
    X(LINKAT, linkat, FOR_FILES | THEME_NAMES, 8) \
    X(DURABLE, durable, FOR_FILES | SYNCING, 10) \
    X(WRITE_UNLINKED, write_unlinked, FOR_FILES | THEME_NAMES, 5) \
    X(REPLACE_OPEN, replace_open, FOR_FILES | TWO_PATHS | THEME_NAMES, 5) \
    X(ROTATE, rotate, FOR_BOTH | TWO_PATHS | THEME_NAMES, 20) \
    X(COLLAPSE, collapse, OF_DATA, 10) \
    X(INSERT, insert, OF_DATA, 10) \
    X(CLONE, clone, OF_DATA | TWO_PATHS, 18) \
    X(DEDUPE, dedupe, OF_DATA, 5) \
    X(SUBVOLUME, subvolume, FOR_DIRECTORIES | THEME_NAMES, 8) \
    X(SNAPSHOT, snapshot, FOR_DIRECTORIES | TWO_PATHS | THEME_NAMES, 8) \
    X(RMSUBVOLUME, rmsubvolume, FOR_DIRECTORIES | THEME_NAMES, 12) \
    X(BIG_XATTR, big_xattr, FOR_BOTH | THEME_INODES, 10) \
    X(MANY_XATTRS, many_xattrs, FOR_BOTH | THEME_INODES, 5) \
    X(RMXATTRS, rmxattrs, FOR_BOTH | THEME_INODES, 4) \
    X(CHATTR, chattr, FOR_BOTH | THEME_INODES, 15) \
    X(CHOWN, chown, FOR_BOTH | THEME_INODES, 15) \
    X(TOUCH, touch, FOR_BOTH | THEME_INODES, 15) \
    X(MKFIFO, mkfifo, FOR_FILES | THEME_NAMES, 6) \
    X(POPULATE, populate, FOR_DIRECTORIES | THEME_NAMES, 2) \
    X(DEPOPULATE, depopulate, FOR_DIRECTORIES | THEME_NAMES, 2) \
    X(OSYNC, osync, FOR_FILES | SYNCING | THEME_DATA, 8) \
    X(OAPPEND, oappend, OF_DATA, 4) \
    X(ODIRECT, odirect, OF_DATA, 12) \
    X(OTRUNC, otrunc, OF_DATA, 6) \
    X(FILE_FOR_DIR, file_for_dir, FOR_DIRECTORIES | THEME_NAMES, 6) \
    X(DIR_FOR_FILE, dir_for_file, FOR_FILES | THEME_NAMES, 6) \
    X(FSYNC_REMOVED, fsync_removed, FOR_DIRECTORIES | SYNCING | THEME_NAMES, 3) \
    X(EVICT, evict, 0, 10) \
    X(WRITEBACK, writeback, OF_DATA, 10) \
    X(FREEZE, freeze, SYNCING, 5) \
    X(REMOUNT, remount, SYNCING, 5) \
    X(REUSE, reuse, FOR_FILES | TWO_PATHS | THEME_DATA, 6) \
    X(CHURN, churn, THEME_UPKEEP, 3) \
    X(FILL, fill, FOR_FILES | THEME_UPKEEP, 2) \
    /* The special ones. */ \
    X(WHITEOUT, whiteout, FOR_BOTH | TWO_PATHS | THEME_NAMES, 8) \
    X(MANY_LINKS, many_links, FOR_FILES | THEME_NAMES, 2) \
    X(CLONE_HOLE, clone_hole, OF_DATA | TWO_PATHS, 15) \
    X(SCLONE, sclone, OF_DATA | TWO_PATHS | SYNCING, 6) \
    X(ACL, acl, FOR_BOTH | THEME_INODES, 12) \
    X(PROJECT, project, FOR_BOTH | THEME_INODES, 8) \
    X(ENCRYPT, encrypt, FOR_DIRECTORIES | THEME_NAMES, 5) \
    X(CASEFOLD, casefold, FOR_DIRECTORIES | THEME_NAMES, 5) \
    X(VERITY, verity, FOR_FILES | THEME_INODES | THEME_UPKEEP, 5) \
    X(ATOMIC_UPDATE, atomic_update, FOR_FILES | CHANGING_DATA | THEME_UPKEEP, 25) \
    X(ATOMIC_WRITE, atomic_write, FOR_FILES | CHANGING_DATA | THEME_UPKEEP, 25) \
    X(EXCHANGE_RANGE, exchange_range, FOR_FILES | TWO_PATHS | CHANGING_DATA | THEME_UPKEEP, 20) \
    X(COMMIT_RANGE, commit_range, FOR_FILES | TWO_PATHS | CHANGING_DATA | THEME_UPKEEP, 10) \
    X(DEFRAG, defrag, OF_DATA | THEME_UPKEEP, 10) \
    X(RESIZE, resize, THEME_UPKEEP, 6) \
    X(BALANCE, balance, THEME_UPKEEP, 4) \
    X(SCRUB, scrub, THEME_UPKEEP, 2) \
    X(REPLACE, replace, THEME_UPKEEP, 10) \
    X(GC, gc, THEME_UPKEEP, 5) \
    X(FSTRIM, fstrim, THEME_UPKEEP, 6) \
    X(COMMIT, commit, THEME_DATA | THEME_UPKEEP, 8)
/* clang-format on */

#define CORE_CONSTANT(core, ...) CORE_##core,
typedef enum { CORES(CORE_CONSTANT) CORE_COUNT } Core;

#define CORE_FIRST_WIDE CORE_TMPFILE
#define CORE_FIRST_SPECIAL CORE_WHITEOUT

typedef unsigned __int128 Cores;
#define CORE_BIT(core) ((Cores)1 << (core))

extern const char *const core_names[CORE_COUNT + 1];

/* Whether it has any of @traits. */
bool core_is(Core core, CoreTrait traits);

unsigned core_weight(Core core);

/* Returns all that have any of @traits. */
Cores cores_with(CoreTrait traits);
