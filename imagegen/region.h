/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Covers a space without listing its images. A region is a subset of each cluster's choices. One
 * image of it is examined; the part that agrees with that image on what was used is then known, and
 * the rest falls into one smaller region for each used atom on which it first disagrees.
 */
#pragma once

#include "imagegen/algorithm.h"
#include "imagegen/epoch.h"

/* Returns true if every image was covered. */
bool region_cover(const Space *space, ImageSink *sink);

/*
 * Counts the images of a region that the next epoch does not have too. @allowed has a flag for each
 * choice of each cluster, or is NULL for the whole epoch.
 */
double region_count(const Epoch *epoch, const bool *allowed);
