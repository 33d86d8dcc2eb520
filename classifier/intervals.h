/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sets of numbers, as sorted arrays of intervals that do not overlap. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef struct {
    uint64_t start, end; /* the end is not in it */
} Interval;

GArray *intervals_new(uint64_t start, uint64_t end);

static inline Interval interval_at(const GArray *set, unsigned index)
{
    return g_array_index(set, Interval, index);
}

/* Returns the first interval that ends after @number, or the length of @set. */
unsigned intervals_from(const GArray *set, uint64_t number);

void intervals_remove(GArray *set, uint64_t start, uint64_t end);

/* Returns the part of @set from @start to @end. */
GArray *intervals_within(const GArray *set, uint64_t start, uint64_t end);
