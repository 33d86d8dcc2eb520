/* Families of images, each of which gives a coverage. Each returns false once the sink refuses. */
#pragma once

#include "imagegen/algorithm.h"

bool sample_prefixes(const Generation *generation);

/* In each epoch: all possible units but one, and one alone. */
bool sample_each_dropped(const Generation *generation);
bool sample_each_alone(const Generation *generation);

/* In each epoch: a covering array, in which any 2, or any 3, units occur in every combination. */
bool sample_pairs(const Generation *generation);
bool sample_triples(const Generation *generation);

/*
 * In each epoch, with all else present: the writes that are @chosen by their id, with every other
 * piece; then each of them in turn with its first half, and with its second. On a very long trace
 * it gives up.
 */
bool sample_tears(const Generation *generation, const bool *chosen);

/* Returns an image of a crash at @instant with @count of the @possible units, in a random legal
 * order. */
Image *sample_image(const Space *space, uint32_t instant, const uint32_t *possible, uint32_t count,
                    GRand *random);

void sample_shuffle(GArray *units, GRand *random);
