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
    CORE_COUNT
} Core;

extern const char *const core_names[CORE_COUNT + 1];

/* Where in a file an operation on its data falls. */
typedef enum { RANGE_APPEND, RANGE_START, RANGE_MIDDLE, RANGE_END, RANGE_COUNT } DataRange;

typedef struct {
    Paths *paths;
    uint64_t directories;   /* a bit for each of the paths that is one */
    uint64_t lengths;       /* a bit for each */
    unsigned cores, ranges; /* likewise */
    uint64_t sample;        /* how many of each length; 0 for all */
    uint64_t seed;
} Bounds;

bool bounds_parse(Bounds *bounds, const Options *options, GError **error);
void bounds_clear(Bounds *bounds);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bounds, bounds_clear)

#define BIT(index) (1ULL << (index))
