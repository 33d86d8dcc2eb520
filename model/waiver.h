/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A waiver excuses a breach. It is a line of a file, which docs/reference.md describes. */
#pragma once

#include "common/arena.h"
#include "model/signature.h"

typedef struct {
    bool negated;
    Facts any;               /* of these holds; or, if there is none, */
    const char *key, *value; /* what has this key matches this pattern */
} Condition;

typedef struct {
    const char *fs, *operations, *consequence; /* shell patterns */
    const char *note;
    uint32_t line;
    bool by_design;        /* else it is of a known bug */
    uint64_t consequences; /* a bit for each that matches */
    LIST(Condition) conditions;
} Waiver;

typedef LIST(Waiver) Waivers;

/* What one has really excused. */
typedef struct {
    const char *note;
    bool by_design;
    double images;
    uint64_t workloads; /* in a campaign */
} Waived;

typedef LIST(Waived) WaivedList;
