/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bounds within which workloads are generated. docs/generating.md describes them. */
#pragma once

#include "model/options.h"
#include "model/paths.h"

#define BOUNDS_MAX_LENGTH 32
#define BOUNDS_MAX_LISTED 3 /* longer workloads can only be sampled */

/* What a skeleton is made of. */
typedef enum {
    CORE_CREAT,
    CORE_MKDIR,
    CORE_RMDIR,
    CORE_UNLINK,
    CORE_REMOVE,
    CORE_LINK,
    CORE_SYMLINK,
    CORE_RENAME,
    CORE_EXCHANGE,
    CORE_TRUNCATE,
    CORE_WRITE,
    CORE_DWRITE,
    CORE_MMAPWRITE,
    CORE_FALLOC,
    CORE_SETXATTR,
    CORE_REMOVEXATTR,
    CORE_CHMOD,
    CORE_FDATASYNC,
    CORE_FSYNC_UNLINKED,
    /* The wide ones, which only --operations and the preset of that name bring in. */
    CORE_TMPFILE,
    CORE_LINKAT,
    CORE_DURABLE,
    CORE_WRITE_UNLINKED,
    CORE_REPLACE_OPEN,
    CORE_ROTATE,
    CORE_COLLAPSE,
    CORE_INSERT,
    CORE_CLONE,
    CORE_DEDUPE,
    CORE_SUBVOLUME,
    CORE_SNAPSHOT,
    CORE_RMSUBVOLUME,
    CORE_BIG_XATTR,
    CORE_MANY_XATTRS,
    CORE_RMXATTRS,
    CORE_CHATTR,
    CORE_CHOWN,
    CORE_TOUCH,
    CORE_MKFIFO,
    CORE_POPULATE,
    CORE_DEPOPULATE,
    CORE_OSYNC,
    CORE_OAPPEND,
    CORE_ODIRECT,
    CORE_OTRUNC,
    CORE_FILE_FOR_DIR,
    CORE_DIR_FOR_FILE,
    CORE_FSYNC_REMOVED,
    CORE_EVICT,
    CORE_WRITEBACK,
    CORE_FREEZE,
    CORE_REMOUNT,
    CORE_REUSE,
    CORE_CHURN,
    CORE_FILL,
    CORE_COUNT
} Core;

#define CORE_FIRST_WIDE CORE_TMPFILE

extern const char *const core_names[CORE_COUNT + 1];

/* Where in a file an operation on its data falls. */
typedef enum {
    RANGE_APPEND,
    RANGE_START,
    RANGE_MIDDLE,
    RANGE_END,
    RANGE_INLINE,
    RANGE_UNALIGNED,
    RANGE_BLOCKS,
    RANGE_WHOLE,
    RANGE_BEYOND,
    RANGE_LARGE,
    RANGE_COUNT
} DataRange;

#define RANGE_FIRST_WIDE RANGE_INLINE

typedef struct {
    Paths *paths;
    uint64_t directories;   /* a bit for each of the paths that is one */
    uint64_t lengths;       /* a bit for each */
    uint64_t cores, ranges; /* likewise */
    uint64_t sample;        /* how many of each length; 0 for all */
    uint64_t seed;
    bool old_files; /* the set-up makes every path */
} Bounds;

bool bounds_parse(Bounds *bounds, const Options *options, GError **error);
void bounds_clear(Bounds *bounds);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bounds, bounds_clear)

#define BIT(index) (1ULL << (index))
