/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/timings.h"

#include "model/places.h"

/* In a longer workload the timers fire at so many places, from all over it. */
#define MAX_PLACES (WIRE_MAX_FIRINGS - 8)

/* So many places are looked at, on either side of a write, for a reason to hold it back. */
#define MAX_SEARCH 256

#define BOTH (FIRE_WRITE_BACK | FIRE_COMMIT)

typedef struct {
    Arena *arena;
    Places places;
    size_t count; /* of those */
    size_t most;
    uint64_t wanted;
    Timings timings;
} Listing;

/* Returns NULL if it is only counted. */
static Timing *begin(Listing *listing, size_t from)
{
    return listing->wanted++ < listing->most ? LIST_ADD(listing->arena, listing->timings,
                                                        {.from = listing->places.all.at[from].step})
                                             : NULL;
}

static void fire_at(const Listing *listing, Timing *timing, size_t index, unsigned events)
{
    if (timing) {
        LIST_ADD(
            listing->arena, timing->firings,
            {index < listing->count ? listing->places.all.at[index].step : FIRE_AT_END, events});
    }
}

/* At each place from @from to before @to, and at the end if that is among them. */
static void sweep(const Listing *listing, Timing *timing, size_t from, size_t to, unsigned events)
{
    size_t count = MIN(to, listing->count) - from, taken = MIN(count, MAX_PLACES);

    for (size_t i = 1; timing && i <= taken; i++) {
        size_t index = from + i * count / taken - 1;

        fire_at(listing, timing, index,
                listing->places.all.at[index].node ? events
                                                   : events & ~(unsigned)FIRE_COMMIT_FIRST);
    }
    if (to > listing->count && listing->places.ends_dirty) {
        fire_at(listing, timing, listing->count, events);
    }
}

/* Holding a write back shows more than no write-back at all only beside other data. */
static bool is_worth_holding(const Listing *listing, size_t index)
{
    const Place *all = listing->places.all.at, *write = &all[index];
    size_t end = MIN(MIN(write->synced, listing->count), index + MAX_SEARCH);
    bool is_overtaken = false, has_company = false;

    for (size_t i = index + 1; i < end; i++) {
        is_overtaken |= all[i].node != write->node;
        has_company |= all[i].node && all[i].node != write->node;
    }
    for (size_t i = index - MIN(index, MAX_SEARCH); i < index; i++) {
        has_company |= all[i].node && all[i].synced > index;
    }
    return is_overtaken && has_company;
}

/* Those that begin or end a run of writes to one file, or else the others. */
static void add_holds(Listing *listing, bool outer)
{
    const Place *all = listing->places.all.at;

    for (size_t i = 0; i < listing->count; i++) {
        bool is_inner = i && i + 1 < listing->count && all[i - 1].node == all[i].node &&
                        all[i + 1].node == all[i].node;

        if (all[i].node && is_inner != outer && is_worth_holding(listing, i)) {
            Timing *timing = begin(listing, i);

            fire_at(listing, i ? timing : NULL, i - 1, BOTH);
            fire_at(listing, timing, i, FIRE_HOLD | FIRE_COMMIT);
            sweep(listing, timing, i + 1, all[i].synced, BOTH);
        }
    }
}

/* With two files, holding one back has done that. */
static void add_lone_files(Listing *listing)
{
    g_autoptr(GHashTable) files = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) firsts = g_array_new(FALSE, FALSE, sizeof(size_t));
    const Place *all = listing->places.all.at;

    for (size_t i = 0; i < listing->count; i++) {
        if (all[i].node && all[i].synced > i + 1 &&
            g_hash_table_add(files, GUINT_TO_POINTER(all[i].node))) {
            g_array_append_val(firsts, i);
        }
    }
    for (unsigned i = 0; firsts->len > 2 && i < firsts->len; i++) {
        size_t first = g_array_index(firsts, size_t, i);
        Timing *timing = begin(listing, first);

        fire_at(listing, timing, first, FIRE_ALONE | BOTH);
        sweep(listing, timing, first + 1, SIZE_MAX, BOTH);
    }
}

/*
 * Returns how many calls had begun when the workload's last write was submitted. Those before a
 * sync of everything do not count, since it leaves nothing of an earlier commit to be seen.
 */
static uint32_t steps_by_last_write(const History *history, const Trace *trace)
{
    uint32_t last = 0;

    EACH_IN(const Command, command, trace->commands) {
        uint32_t next =
            command->write_id ? trace_promises_by(trace, command->submit) + 1 : UINT32_MAX;

        if (next < history->checkpoints->len &&
            history_checkpoint(history, next)->kind != CHECKPOINT_SYNC) {
            last = command->submit;
        }
    }
    return last ? trace_steps_by(trace, last) : 0;
}

/*
 * A single commit matters only if something else reaches the disk later, without one: by a sync of
 * the workload's, or by write-back after a further change of metadata.
 */
static void add_single_commits(Listing *listing, uint32_t written)
{
    const Place *all = listing->places.all.at;
    size_t overtaken = listing->count, step = 1;

    while (overtaken && !all[--overtaken].node) {
    }
    while (overtaken && all[--overtaken].node) {
    }
    for (; step <= listing->count; step *= 2) {
    }
    /* The middle first, then the quarters, and so on. */
    for (; step; step /= 2) {
        for (size_t i = step - 1; i + 1 < listing->count; i += 2 * step) {
            if (all[i + 1].step <= written) {
                fire_at(listing, begin(listing, i), i, FIRE_COMMIT);
            }
            if (i < overtaken) {
                Timing *timing = begin(listing, i + 1);

                fire_at(listing, timing, i, FIRE_COMMIT);
                sweep(listing, timing, i + 1, listing->count, FIRE_WRITE_BACK);
            }
        }
    }
}

/* Data waits until a later change of metadata, and is then in flight together with its commit. */
static void add_late_data(Listing *listing)
{
    const Place *all = listing->places.all.at;
    size_t dirty_until = 0;

    for (size_t i = 0; i + 1 < listing->count; i++) {
        if (all[i].node) {
            dirty_until = MAX(dirty_until, all[i].synced);
        } else if (i < dirty_until) {
            fire_at(listing, begin(listing, i), i, BOTH);
        }
    }
}

Timings timings_list(Arena *arena, const History *history, const Trace *trace, TimingChoice choice,
                     uint64_t *wanted)
{
    Listing listing = {arena, places_list(arena, history), .most = choice.most};
    size_t count = listing.count = listing.places.all.count, first_data = 0;

    while (first_data < count && !listing.places.all.at[first_data].node) {
        first_data++;
    }
    if (count) {
        sweep(&listing, begin(&listing, 0), 0, SIZE_MAX, FIRE_COMMIT);
    }
    if (first_data < count) {
        sweep(&listing, begin(&listing, first_data), first_data, SIZE_MAX,
              FIRE_COMMIT_FIRST | BOTH);

        /* Not every commit begins with a flush, and then it can overtake all of that data. */
        Timing *timing = begin(&listing, first_data);
        sweep(&listing, timing, choice.unordered && listing.places.ends_dirty ? count : first_data,
              count, FIRE_WRITE_BACK);
        fire_at(&listing, listing.places.ends_dirty ? timing : NULL, count, BOTH);
    }
    add_holds(&listing, true);
    listing.most = MIN(choice.most, choice.few);
    add_single_commits(&listing, steps_by_last_write(history, trace));
    add_lone_files(&listing);
    add_holds(&listing, false);
    add_late_data(&listing);
    *wanted = listing.wanted + (count ? (count - 1) / MAX_PLACES : 0); /* the sweeps' gaps */
    return listing.timings;
}

/* Returns the last write by the place @index that is not on the disk, preferably of @path. */
static const Place *lacking_write(const Timing *timing, const History *history, Places places,
                                  size_t index, const char *path)
{
    const Place *found = NULL;
    uint32_t held = 0, alone = 0;
    bool writes_back = false;

    EACH(firing, timing->firings) {
        writes_back |=
            firing->events & FIRE_WRITE_BACK && firing->step <= places.all.at[index].step;
        held = firing->events & FIRE_HOLD ? firing->step : held;
        alone = firing->events & FIRE_ALONE ? firing->step : alone;
    }
    for (const Place *place = places.all.at; place <= places.all.at + index; place++) {
        const Node *node = place->synced > index ? history_node(history, place->node) : NULL;
        g_autofree char *now =
            node ? history_path_at(history, node, places.all.at[index].position) : NULL;

        if (now && (held ? place->step == held : alone ? place->step != alone : !writes_back)) {
            found = place;
            if (g_str_equal(now, path)) {
                break;
            }
        }
    }
    return found;
}

const char *timing_describe(Arena *arena, const Timing *timing, const History *history,
                            uint32_t steps, const char *path)
{
    g_autoptr(Arena) scratch = arena_new();
    Places places = places_list(scratch, history);
    const WireFiring *last = timing->firings.at;
    size_t index = 0;

    EACH(firing, timing->firings) {
        last = firing->step <= steps ? firing : last;
    }
    while (index + 1 < places.all.count && places.all.at[index + 1].step <= last->step) {
        index++;
    }
    if (!places.all.count) {
        return "a timer";
    }

    const Place *place = &places.all.at[index],
                *next = index + 1 < places.all.count ? place + 1 : NULL;
    const Place *write = lacking_write(timing, history, places, index, path);
    g_autofree char *name =
        write ? history_path_at(history, history_node(history, write->node), write->position)
              : NULL;
    const char *start =
        arena_printf(scratch, "%s after %s()",
                     last->events & FIRE_COMMIT ? "a commit" : "write-back", place->call);

    return write ? arena_printf(arena, "%s, before the data of %s was written", start,
                                name ? name + 1 : "a file with no name")
           : next && last->events & FIRE_COMMIT
               ? arena_printf(arena, "%s, before %s()", start, next->call)
           : last->events & FIRE_COMMIT ? arena_text(arena, start)
                                        : arena_printf(arena, "%s, ahead of any commit", start);
}
