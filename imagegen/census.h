/* The distinct images of a space, each with all the spans in which it can arise. */
#pragma once

#include "imagegen/algorithm.h"

typedef struct Census Census;

/*
 * Returns NULL if there are more than @limit, at once if one epoch has that many. @pinned is as for
 * epoch_walk(), and must outlive the result.
 */
Census *census_take(const Space *space, const bool *pinned, uint64_t limit);
void census_free(Census *census);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Census, census_free)

uint64_t census_count(const Census *census);

/* Offers each image once, with weight 1. Can be called once. */
bool census_offer(Census *census, ImageSink *sink);

/*
 * Counts the images without listing them; one that returns after an epoch without it counts twice.
 * Returns 0 if even that would take long.
 */
double census_estimate(const Space *space, const bool *pinned);

/* Fails with a message that says how far over the budget the images are. */
bool census_fail_budget(const Generation *generation, const bool *pinned, GError **error);
