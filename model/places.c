/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/places.h"

#include "protocol/agent.h"

typedef struct {
    Arena *arena;
    Places places;
    GArray *unsynced; /* the indexes of places with data */
    uint32_t written; /* the node whose data the present call has written, or 0 */
    bool changed;
    bool is_last; /* no other checkpoint has followed the last place */
} Reading;

static bool syncs(const Checkpoint *checkpoint, const Place *place, bool is_last)
{
    EACH(subject, checkpoint->subjects) {
        if (checkpoint->kind > CHECKPOINT_CLAIM && place->position <= checkpoint->begin &&
            (!*subject->path || (subject->node == place->node && (!subject->to || is_last)))) {
            return true;
        }
    }
    return false;
}

static void take_checkpoint(Reading *reading, const Checkpoint *checkpoint)
{
    Places *places = &reading->places;
    GArray *unsynced = reading->unsynced;
    unsigned kept = 0;

    /* With no data to wait for, that sync is the very commit that a timer would make. */
    if (checkpoint->kind == CHECKPOINT_SYNC && reading->is_last && !unsynced->len) {
        places->all.count--;
    }
    for (unsigned i = 0; places->all.at && i < unsynced->len; i++) {
        uint32_t index = g_array_index(unsynced, uint32_t, i);

        if (syncs(checkpoint, &places->all.at[index], index + 1 == places->all.count)) {
            places->all.at[index].synced = (uint32_t)places->all.count;
        } else {
            g_array_index(unsynced, uint32_t, kept++) = index;
        }
    }
    g_array_set_size(unsynced, kept);
    places->ends_dirty &= checkpoint->kind != CHECKPOINT_SYNC;
    reading->is_last = reading->changed = false;
    reading->written = 0;
}

static void take_step(Reading *reading, const HistoryEvent *event, uint32_t position)
{
    Places *places = &reading->places;
    uint32_t index = (uint32_t)places->all.count;

    if (reading->changed && event->step) {
        LIST_ADD(reading->arena, places->all,
                 {event->step, position, event->caller.call ? event->caller.call : "a call",
                  reading->written, UINT32_MAX});
        g_array_append_vals(reading->unsynced, &index, reading->written != 0);
        places->ends_dirty = reading->is_last = true;
    }
    reading->changed = false;
    reading->written = 0;
}

static bool writes_data(const RangeEvent *range)
{
    return !range->seen && range->from < range->to && range->leaves != LEAVES_ZEROES;
}

Places places_list(Arena *arena, const History *history)
{
    g_autoptr(GArray) unsynced = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    Reading reading = {arena, .unsynced = unsynced};

    for (uint32_t i = history_checkpoint(history, 0)->position; i < history->events->len; i++) {
        const HistoryEvent *event = &g_array_index(history->events, HistoryEvent, i);

        if (event->kind == HISTORY_CHECKPOINT) {
            take_checkpoint(&reading, &event->checkpoint);
        } else if (event->kind == HISTORY_STEP) {
            take_step(&reading, event, i + 1);
        } else if (event->kind == HISTORY_RANGE && writes_data(&event->range)) {
            reading.written = event->node;
        }
        reading.changed |= event->kind <= HISTORY_RANGE;
    }
    return reading.places;
}

bool places_overlap_a_sync(Arena *arena, const History *history)
{
    Places places = places_list(arena, history);
    uint32_t begun = UINT32_MAX; /* the first of the writes that end after the present sync began */
    size_t next = places.all.count;

    for (unsigned i = history->checkpoints->len; i--;) {
        const Checkpoint *checkpoint = history_checkpoint(history, i);

        for (; next && places.all.at[next - 1].position > checkpoint->begin; next--) {
            begun = places.all.at[next - 1].node ? MIN(begun, places.all.at[next - 1].step) : begun;
        }
        if (checkpoint->kind > CHECKPOINT_CLAIM && begun <= checkpoint->steps) {
            return true;
        }
    }
    return false;
}
