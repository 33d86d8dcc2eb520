/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A walk over the epochs of a space. Within an epoch nothing becomes durable, so its images are a
 * product: any one choice from each cluster.
 */
#pragma once

#include "imagegen/cluster.h"
#include "imagegen/image.h"

typedef struct {
    const Space *space;
    Span span;
    GArray *clusters; /* in the order of the disk */
    bool may_survive; /* an image whose choices all survive belongs to the next epoch too */
    bool too_large;   /* the walk ended early: one cluster has too many choices to list */

    /* private */
    const bool *pinned;
    bool find_survivors;
    unsigned next;
    uint32_t submitted;
    Image *settled; /* the units that no later image can lack or reorder */
    GArray *live;   /* the other submitted ones */
} Epoch;

/* @pinned is NULL, or marks units that are never absent once they are submitted. */
Epoch *epoch_walk(const Space *space, const bool *pinned, bool find_survivors);
void epoch_free(Epoch *epoch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Epoch, epoch_free)

/* Moves to the first or next epoch. Returns false after the last, or if it is too large. */
bool epoch_next(Epoch *epoch);

static inline const Cluster *epoch_cluster(const Epoch *epoch, unsigned index)
{
    return &g_array_index(epoch->clusters, Cluster, index);
}

/* The span of the next epoch, which there is if `may_survive`. */
static inline Span epoch_following(const Epoch *epoch)
{
    return g_array_index(epoch->space->epochs, Span, epoch->next);
}

/* Returns the image with the choice @picks[i] for cluster i, and its span within the epoch. */
Image *epoch_image(const Epoch *epoch, const uint32_t *picks);
