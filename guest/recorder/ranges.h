/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A set of a file's bytes. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t start, end;
} Range;

typedef struct {
    Range *items; /* in order, and apart from each other */
    size_t count;
} Ranges;

void ranges_add(Ranges *set, Range range);

/* Removes the part of @set that lies @within a range, and returns it. */
Ranges ranges_take(Ranges *set, Range within);

void ranges_clear(Ranges *set);
