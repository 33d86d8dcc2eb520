/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A workload that is being drawn. Private to the files that draw one. */
#pragma once

#include "workloads/improviser.h"

#define DRAFT_RECENT 5

typedef struct {
    Builder builder;
    const Improviser *improviser;
    GRand *random;
    CoreTrait theme;
    Cores cores;                  /* that this one draws from */
    uint64_t cast;                /* and a bit for each of its paths */
    uint8_t recent[DRAFT_RECENT]; /* the paths that were named last, the latest first */
    double syncing;               /* how many of its points are a sync of everything */
    double forgetting;            /* how often caches are dropped before a step or its point */
    bool is_crowded;
    unsigned steps;
} Draft;

void draft_start(Draft *draft, const Improviser *improviser, GRand *random);

/* Gives it more operations and files, and has its steps go from one inode to another. */
void draft_crowd(Draft *draft);

/* Draws a set-up; and makes all that has been added the set-up. */
void draft_add_setup(Draft *draft);
void draft_end_setup(Draft *draft);

/* Adds @op if it is valid here. */
bool draft_add(Draft *draft, Operation op);

/* Makes @path the one that the next steps favour. */
void draft_note_path(Draft *draft, unsigned path);

/* Adds one of @cores, and returns it; or NULL if none is possible here. */
const CoreChoice *draft_add_core(Draft *draft, Cores cores);

/* Adds a core operation, and a point after it; and a point alone. */
void draft_add_step(Draft *draft, bool with_point);
void draft_add_point(Draft *draft);

Workload *draft_finish(Draft *draft);

static inline unsigned draft_below(const Draft *draft, size_t count)
{
    return (unsigned)g_rand_int_range(draft->random, 0, (int)count);
}

static inline bool draft_chance(const Draft *draft, double probability)
{
    return g_rand_double(draft->random) < probability;
}
