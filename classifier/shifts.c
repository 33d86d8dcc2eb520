/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/shifts.h"

#include "classifier/intervals.h"
#include "common/search.h"
#include "protocol/agent.h"

Shifts shifts_from(const Node *node, uint32_t ceiling)
{
    return (Shifts){node, count_up_to(node->dirty, ceiling), intervals_new(0, 0)};
}

void shifts_clear(Shifts *shifts)
{
    g_clear_pointer(&shifts->written, g_array_unref);
}

static const Dirty *change_of(const Node *node, uint32_t index)
{
    return &g_array_index(node->dirty, Dirty, index);
}

/* How far a change has moved the bytes from its start on. The history tells that by the size. */
static int64_t distance_of(const Node *node, uint32_t index)
{
    const Dirty *change = change_of(node, index);
    uint32_t before = index ? change_of(node, index - 1)->position : node->born;

    if (change->by != BY_OTHER || change->end < INT64_MAX) {
        return 0;
    }
    return value_number(history_field_at(node, FIELD_SIZE, change->position)) -
           value_number(history_field_at(node, FIELD_SIZE, before));
}

/* What was written into an inserted hole had no block before. */
static void move_back(Shifts *shifts, uint64_t start, int64_t distance, GArray *bytes)
{
    g_autoptr(GArray) after = shifts->written;
    uint64_t first_moved = start + (uint64_t)MAX(distance, 0);

    shifts->written = intervals_new(0, 0);
    EACH_IN(const Interval, write, after) {
        Interval stayed = {write->start, MIN(write->end, start)},
                 moved = {MAX(write->start, first_moved) - (uint64_t)distance,
                          MIN(write->end, INT64_MAX) - (uint64_t)distance};

        g_array_append_vals(shifts->written, &stayed, stayed.start < stayed.end);
        if (write->end > first_moved) {
            g_array_append_val(shifts->written, moved);
            intervals_remove(bytes, moved.start, moved.end);
        }
    }
}

void shifts_take_overwritten(Shifts *shifts, uint32_t floor, GArray *bytes)
{
    while (shifts->left && change_of(shifts->node, shifts->left - 1)->position > floor) {
        const Dirty *change = change_of(shifts->node, --shifts->left);
        int64_t distance = distance_of(shifts->node, shifts->left);

        if (distance) {
            move_back(shifts, change->start, distance, bytes);
        } else if (change->by == BY_WRITE || change->leaves == LEAVES_UNKNOWN) {
            g_array_append_vals(shifts->written, &(Interval){change->start, change->end},
                                change->start < change->end);
        }
    }
}

bool shifts_are_overwritten(const Node *node)
{
    g_auto(Shifts) shifts = shifts_from(node, UINT32_MAX);
    g_autoptr(GArray) bytes = intervals_new(0, UINT64_MAX);

    shifts_take_overwritten(&shifts, 0, bytes);
    return bytes->len != 1 || interval_at(bytes, 0).start ||
           interval_at(bytes, 0).end != UINT64_MAX;
}
