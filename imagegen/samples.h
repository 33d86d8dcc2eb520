/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Families of images, each of which gives a coverage. Each returns false once the sink refuses. */
#pragma once

#include "imagegen/algorithm.h"

/* The images that a @rung of the ladder, from prefixes to triples, needs besides those below it. */
bool sample_rung(const Generation *generation, Coverage rung);

/*
 * In each epoch, with all else present: the writes that are @chosen by their id, with every other
 * piece; then each of them in turn with its first half, and with its second. On a very long trace
 * it gives up.
 */
bool sample_tears(const Generation *generation, const bool *chosen);

/* Returns a crash at @instant with @count of the @possible units, in a random legal order. */
Image *sample_image(const Space *space, uint32_t instant, const uint32_t *possible, uint32_t count,
                    GRand *random);

void sample_shuffle(GArray *units, GRand *random);

/*
 * Offers images from all over the trace, in an order in which any first few are evenly spread. They
 * are prefixes of the writes; and unless @in_order, also images that lack writes.
 */
bool sample_spread(const Generation *generation, bool in_order);
