/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/ranges.h"

#include "guest/agent/channel.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* Returns the first item that ends at @offset or later. */
static size_t first_from(const Ranges *set, uint64_t offset)
{
    size_t low = 0, high = set->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (set->items[middle].end < offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Puts @count new items in the place of those from @first to @after. */
static void replace(Ranges *set, size_t first, size_t after, const Range *items, size_t count)
{
    if (!(set->items = reallocarray(set->items, set->count + count + 1, sizeof *items))) {
        die("out of memory");
    }
    memmove(set->items + first + count, set->items + after, (set->count - after) * sizeof *items);
    memcpy(set->items + first, items, count * sizeof *items);
    set->count += count - (after - first);
}

void ranges_add(Ranges *set, Range range)
{
    size_t first = first_from(set, range.start), after = first;

    if (range.start >= range.end) {
        return;
    }
    for (; after < set->count && set->items[after].start <= range.end; after++) {
        range = (Range){MIN(range.start, set->items[after].start),
                        MAX(range.end, set->items[after].end)};
    }
    replace(set, first, after, &range, 1);
}

Ranges ranges_take(Ranges *set, Range within)
{
    size_t first = first_from(set, within.start + 1), after = first, count = 0;
    Ranges taken = {NULL, 0};
    Range left[2];

    for (; after < set->count && set->items[after].start < within.end; after++) {
        Range item = set->items[after];

        ranges_add(&taken, (Range){MAX(item.start, within.start), MIN(item.end, within.end)});
        if (item.start < within.start) {
            left[count++] = (Range){item.start, within.start};
        }
        if (item.end > within.end) {
            left[count++] = (Range){within.end, item.end};
        }
    }
    if (after > first) {
        replace(set, first, after, left, count);
    }
    return taken;
}

void ranges_clear(Ranges *set)
{
    free(set->items);
    *set = (Ranges){NULL, 0};
}
