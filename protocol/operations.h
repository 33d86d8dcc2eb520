/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * In place of a command, ACTION_SETUP and ACTION_WORKLOAD take an empty argument and a list of
 * operations, one on each line: its line in the test, kind, descriptor (one for each path), flags,
 * mode, offset and length, then two paths from the mount's root. docs/reference.md lists them.
 */
#pragma once

/*
 * Each has its name in J-lang; a letter for each argument, which is a Path, the Other path, open's
 * Flags, those of fAllocate, Inode flags, a Mode, a Start or a Length; whether a checkpoint follows
 * it; and the features that it needs. The mode of one that writes is the byte that is written.
 */
/* clang-format off */
#define OPERATIONS(X) \
    X(OPEN, "open", "PFM", false, 0) \
    X(OPENDIR, "opendir", "PM", false, 0) \
    X(CLOSE, "close", "P", false, 0) \
    X(MKDIR, "mkdir", "PM", false, 0) \
    X(RMDIR, "rmdir", "P", false, 0) \
    X(MKNOD, "mknod", "PMS", false, 0) /* the start is the device */ \
    X(UNLINK, "unlink", "P", false, 0) \
    X(REMOVE, "remove", "P", false, 0) \
    X(LINK, "link", "PO", false, FEATURE_HARDLINKS) \
    X(SYMLINK, "symlink", "PO", false, FEATURE_SYMLINKS) /* the first path is the link's text */ \
    X(RENAME, "rename", "PO", false, 0) \
    X(EXCHANGE, "exchange", "PO", false, FEATURE_EXCHANGE) \
    X(TRUNCATE, "truncate", "PL", false, 0) \
    X(WRITE, "write", "PSL", false, 0) \
    X(DWRITE, "dwrite", "PSL", true, FEATURE_DIRECT_IO) \
    X(MMAPWRITE, "mmapwrite", "PSL", true, FEATURE_FALLOCATE) \
    X(FALLOC, "falloc", "PASL", false, FEATURE_FALLOCATE) \
    X(SETXATTR, "fsetxattr", "P", false, FEATURE_XATTRS) \
    X(REMOVEXATTR, "removexattr", "P", false, FEATURE_XATTRS) \
    X(CHMOD, "chmod", "PM", false, FEATURE_PERMISSIONS) \
    X(FSYNC, "fsync", "P", true, 0) \
    X(FDATASYNC, "fdatasync", "P", true, 0) \
    X(SYNC, "sync", "", true, 0) \
    X(CHECKPOINT, "checkpoint", "L", false, 0) /* a crash point that promises nothing */ \
    /* The wide ones, which ACE does not know. */ \
    X(TMPFILE, "tmpfile", "P", false, FEATURE_TMPFILE) \
    X(LINKAT, "linkat", "PO", false, FEATURE_HARDLINKS) \
    X(CLONE, "clone", "POSL", false, FEATURE_REFLINKS) \
    X(SCLONE, "sclone", "POSL", true, FEATURE_REFLINKS) \
    X(DEDUPE, "dedupe", "POSL", false, FEATURE_REFLINKS) \
    X(SUBVOLUME, "subvolume", "P", false, FEATURE_SUBVOLUMES) \
    X(SNAPSHOT, "snapshot", "PO", false, FEATURE_SUBVOLUMES) \
    X(RMSUBVOLUME, "rmsubvolume", "P", false, FEATURE_SUBVOLUMES) \
    X(XATTRS, "xattrs", "PSL", false, FEATURE_XATTRS) /* the start is their number */ \
    X(RMXATTRS, "rmxattrs", "PS", false, FEATURE_XATTRS) \
    X(CHATTR, "chattr", "PI", false, FEATURE_INODE_FLAGS) \
    X(CHOWN, "chown", "PS", false, FEATURE_OWNERS) \
    X(TOUCH, "touch", "PS", false, 0) \
    X(POPULATE, "populate", "PL", false, 0) \
    X(DEPOPULATE, "depopulate", "PL", false, 0) \
    X(FILL, "fill", "PL", false, FEATURE_FALLOCATE) \
    X(WRITEBACK, "writeback", "P", false, 0) \
    X(EVICT, "evict", "", false, 0) \
    X(CHURN, "churn", "L", false, 0) \
    X(FREEZE, "freeze", "", true, FEATURE_FREEZE) \
    X(REMOUNT, "remount", "", true, FEATURE_REMOUNT) \
    X(MAYFAIL, "mayfail", "", false, 0) \
    X(HOLD, "hold", "", false, 0) /* its place stands for the second path */ \
    X(RELEASE, "release", "", false, 0) \
    /* The special ones, for which a shell has the command `perform`. */ \
    X(WHITEOUT, "whiteout", "PO", false, FEATURE_WHITEOUTS) \
    X(LINKS, "links", "PL", false, FEATURE_HARDLINKS) \
    X(ACL, "acl", "PS", false, FEATURE_ACLS) \
    X(PROJECT, "project", "PS", false, FEATURE_PROJECTS) \
    X(ENCRYPT, "encrypt", "P", false, FEATURE_ENCRYPTION) \
    X(CASEFOLD, "casefold", "P", false, FEATURE_CASEFOLD) \
    X(VERITY, "verity", "P", false, FEATURE_VERITY) \
    X(ATOMIC_UPDATE, "atomic_update", "PSL", false, FEATURE_ATOMIC_FILES) \
    X(ATOMIC_WRITE, "atomic_write", "PSL", false, FEATURE_ATOMIC_WRITES) \
    X(EXCHANGE_RANGE, "exchange_range", "POSL", false, FEATURE_EXCHANGE_RANGE) \
    X(COMMIT_RANGE, "commit_range", "POSL", false, FEATURE_EXCHANGE_RANGE) \
    /* Of those, maintenance. */ \
    X(DEFRAG, "defrag", "P", false, FEATURE_DEFRAG) \
    X(RESIZE, "resize", "", false, FEATURE_RESIZE) \
    X(BALANCE, "balance", "", false, FEATURE_BALANCE) \
    X(SCRUB, "scrub", "", false, FEATURE_BALANCE) \
    X(REPLACE, "replace", "", false, FEATURE_SPARE_DRIVE) \
    X(AGE, "age", "", false, FEATURE_GC) \
    X(GC, "gc", "", false, FEATURE_GC) \
    X(FSTRIM, "fstrim", "", false, FEATURE_FSTRIM) \
    X(COMMIT, "commit", "", false, FEATURE_COMMIT)
/* clang-format on */

#define OPERATION_CONSTANT(kind, ...) OP_##kind,
typedef enum { OPERATIONS(OPERATION_CONSTANT) OP_COUNT } OpKind;

#define OP_FIRST_WIDE OP_TMPFILE
#define OP_FIRST_SPECIAL OP_WHITEOUT
#define OP_FIRST_MAINTENANCE OP_DEFRAG

#define OP_MAX_PATHS 64
#define OP_MAX_PATH_LENGTH 255
#define OP_MSYNC_LENGTH 8192U /* of what it wrote, mmapwrite syncs only so much */
#define OP_XATTR_NAME "user.xattr1"
#define OP_XATTR_VALUE "val1"
#define OP_XATTRS_PREFIX "user.many" /* and a number from 1 */
#define OP_ENTRY_WIDTH 120           /* populate's names are numbers from 1, of so many digits */
#define OP_PLACE_USAGE "before|after FUNCTION [in CALLER] [NUMBER]"
#define OP_CHURNED "churned"
#define OP_EVICTED                                                                \
    "3" /* for drop_caches. An inode that has clean pages would stay without them \
         */
