/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bounds within which workloads are generated. docs/campaigns.md describes them. */
#pragma once

#include "model/options.h"
#include "model/paths.h"
#include "workloads/cores.h"

#define BOUNDS_MAX_LENGTH 32
#define BOUNDS_MAX_LISTED 3 /* longer workloads can only be sampled */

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
    uint64_t directories; /* a bit for each of the paths that is one */
    uint64_t lengths;     /* a bit for each */
    uint64_t ranges;      /* likewise */
    Cores cores;
    uint64_t sample; /* how many of each length; 0 for all */
    uint64_t seed;
    bool old_files; /* the set-up makes every path */
} Bounds;

bool bounds_parse(Bounds *bounds, const Options *options, GError **error);
void bounds_clear(Bounds *bounds);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bounds, bounds_clear)

#define BIT(index) (1ULL << (index))
