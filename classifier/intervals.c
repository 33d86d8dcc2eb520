/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/intervals.h"

GArray *intervals_new(uint64_t start, uint64_t end)
{
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Interval)), &(Interval){start, end},
                               start < end);
}

unsigned intervals_from(const GArray *set, uint64_t number)
{
    unsigned low = 0, high = set->len;

    while (low < high) {
        unsigned middle = low + (high - low) / 2;

        if (interval_at(set, middle).end <= number) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void intervals_remove(GArray *set, uint64_t start, uint64_t end)
{
    unsigned first = intervals_from(set, start), after = first;

    while (after < set->len && interval_at(set, after).start < end) {
        after++;
    }
    if (start < end && first < after) {
        Interval left = {interval_at(set, first).start, start},
                 right = {end, interval_at(set, after - 1).end};

        g_array_remove_range(set, first, after - first);
        g_array_insert_vals(set, first, &right, right.start < right.end);
        g_array_insert_vals(set, first, &left, left.start < left.end);
    }
}

GArray *intervals_within(const GArray *set, uint64_t start, uint64_t end)
{
    GArray *part = intervals_new(0, 0);

    for (unsigned i = intervals_from(set, start);
         start < end && i < set->len && interval_at(set, i).start < end; i++) {
        g_array_append_vals(
            part,
            &(Interval){MAX(interval_at(set, i).start, start), MIN(interval_at(set, i).end, end)},
            1);
    }
    return part;
}
