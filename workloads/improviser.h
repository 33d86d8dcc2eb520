/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Draws workloads at random, new ones and variations of old ones. Safe for several threads.
 *
 * - A workload has a theme, which is data, names, attributes or maintenance. It takes two to five
 *   kinds of operation, and two to four files, most of which are durable already.
 * - It has 4 to 13 steps. Each favours the inode of the step before it, and most are followed by a
 *   sync of that, of its directory or of something near. In three workloads of ten, caches are
 *   often dropped between steps and before syncs, with or without the directories.
 * - Every other workload is crowded. It has more steps, files and kinds of operation, durable hard
 *   links, and fewer syncs, which are more often of something that was changed earlier.
 * - Where the theme is names, the files may be symbolic links or pipes, and the directories
 *   subvolumes. Sizes lie on a coarse grid, so that ranges often touch or overlap.
 * - Every other workload gets one of the profile's `mkfs_variants`, unless its operations need
 *   options of their own. Every other gets some of its `mount_variants`. One in four gets a
 *   recovery option, and one in four quotas or compression.
 * - The power is cut after each sync, and in one workload of four at a sample of the instants
 *   between. Those with maintenance or atomic updates, and a few others, are short and have it cut
 *   at every instant.
 */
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
