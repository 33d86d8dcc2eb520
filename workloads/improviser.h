/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Draws workloads at random, new ones and variations of old ones. Safe for several threads. */
#pragma once

#include "workloads/choices.h"

typedef struct {
    Bounds bounds;
    Choices choices;
    Features features;
    Cores cores; /* those that the features allow */
    bool any_length, any_range;
} Improviser;

/* Takes its bounds from @options. It draws no operation that needs more than @features. */
Improviser *improviser_new(const Options *options, Features features, GError **error);
void improviser_free(Improviser *improviser);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Improviser, improviser_free)

/* In all results an operation may fail, and the last is a point to cut the power. */

/* Returns a new workload, which is a short one if @brief. It sets that for maintenance. */
Workload *improvise(const Improviser *improviser, GRand *random, bool *brief);

/* Returns a new one with a few races. Their holds have no places yet. */
Workload *improvise_races(const Improviser *improviser, GRand *random);

/* Returns a variation of @workload, which may have a part of @mate. Both are from here. */
Workload *improvise_on(const Improviser *improviser, GRand *random, const Workload *workload,
                       const Workload *mate);

/* Returns as much of any @workload as is within the paths and the features. */
Workload *improviser_adopt(const Improviser *improviser, const Workload *workload);
