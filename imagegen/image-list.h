/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The distinct images of a space, each with all the spans in which it can arise. */
#pragma once

#include "imagegen/algorithm.h"

typedef struct ImageList ImageList;

/*
 * Returns NULL if there are more than @limit, at once if one epoch has that many. @pinned is as for
 * epoch_walk(), and must outlive the result.
 */
ImageList *image_list_new(const Space *space, const bool *pinned, uint64_t limit);
void image_list_free(ImageList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ImageList, image_list_free)

uint64_t image_list_count(const ImageList *list);

/* Offers each image once, with weight 1. Can be called once. */
bool image_list_offer(ImageList *list, ImageSink *sink);

/*
 * Counts the images without listing them; one that returns after an epoch without it counts twice.
 * Returns 0 if even that would take long.
 */
double image_list_estimate(const Space *space, const bool *pinned);

/* Offers every image, and so reaches @coverage. Fails at once if they exceed the budget. */
bool image_list_cover(Generation *generation, const bool *pinned, Coverage coverage,
                      GError **error);
