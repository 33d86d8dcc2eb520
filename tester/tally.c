/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/tally.h"

#include "imagegen/image-text.h"

typedef struct {
    Crash crash; /* with the first such image that was offered */
    uint64_t sequence;
} Kept;

struct Seen {
    Observation observation;
    GHashTable *crashes; /* Kept, by the hash of what is passed at their ends */
    size_t index;
};

struct Tally {
    Arena *arena;
    GHashTable *seen; /* by the hashes of their observations */
};

static void kept_free(gpointer data)
{
    g_free((char *)((Kept *)data)->crash.writes);
    g_free(data);
}

Tally *tally_new(Arena *arena)
{
    return ARENA_NEW(arena, Tally, arena,
                     ARENA_KEEP(arena, hash_table_new(NULL), g_hash_table_unref));
}

Seen *tally_observe(Tally *tally, Examination *examination, uint64_t ordinal)
{
    const Hash *hash = &examination->observation.hash;
    Seen *seen = g_hash_table_lookup(tally->seen, hash);

    if (!seen) {
        seen = ARENA_NEW(
            tally->arena, Seen, .observation.found_at = UINT64_MAX,
            .crashes = ARENA_KEEP(tally->arena, hash_table_new(kept_free), g_hash_table_unref));
        g_hash_table_insert(tally->seen, g_memdup2(hash, sizeof *hash), seen);
    }
    if (ordinal < seen->observation.found_at) {
        arena_keep(tally->arena, g_steal_pointer(&examination->arena), (GDestroyNotify)arena_free);
        seen->observation = examination->observation;
        seen->observation.found_at = ordinal;
    }
    return seen;
}

static Crash crash_in(const Trace *trace, Span span)
{
    return (Crash){
        .latest = span.last,
        .instants = {span.first, span.last},
        .steps = trace_steps_by(trace, span.first),
        .checkpoints = {trace_checkpoints_by(trace, span.first),
                        trace_checkpoints_by(trace, span.last)},
        .promises = {trace_promises_by(trace, span.first), trace_promises_by(trace, span.last)},
        .final = span.last == trace->end};
}

Crash tally_crash(Arena *arena, const Image *image)
{
    Crash crash =
        crash_in(image->space->trace, g_array_index(image->spans, Span, image->spans->len - 1));

    crash.writes = arena_take(arena, image_to_text(image));
    return crash;
}

/* Returns the instant of the first write whose absence an examination with these @uses can tell. */
static uint32_t first_gap(const Image *image, const GArray *uses, Span span, bool *overtaken)
{
    const Space *space = image->space;
    g_autofree bool *landed = image_landed(image), *open = g_new(bool, space->atoms->len + 1);
    uint32_t gap = space->trace->end, last = 0;

    memset(open, !uses, space->atoms->len);
    for (unsigned i = 0; uses && i < uses->len; i++) {
        open[g_array_index(uses, uint32_t, i)] = true;
    }
    for (uint32_t i = space->units->len; i--;) {
        const Unit *unit = space_unit(space, i);

        for (uint32_t atom = unit->atom; atom < unit->atom + unit->atom_count; atom++) {
            bool shows =
                image->content[atom] == space_unit_contents(space, unit)[atom - unit->atom];

            gap = open[atom] && !shows ? unit->submit : gap;
            last = open[atom] && shows && landed[i] && unit->submit <= span.first
                       ? MAX(last, unit->submit)
                       : last;
            open[atom] &= !shows || unit->submit > span.first;
        }
    }
    *overtaken = last >= gap;
    return gap;
}

/* Of those that have passed the same, the one with the fewest calls begun is judged hardest. */
static void add_crash(Seen *seen, const Image *image, const GArray *uses, Span span,
                      uint64_t sequence)
{
    Crash new = crash_in(image->space->trace, span);
    uint32_t passed[] = {new.checkpoints[0], new.checkpoints[1], new.promises[0], new.promises[1],
                         new.final},
             steps = new.steps;
    Hash key = XXH3_128bits(passed, sizeof passed);
    Kept *kept = g_hash_table_lookup(seen->crashes, &key);

    if (!kept) {
        Kept first = {new, UINT64_MAX};

        g_hash_table_insert(seen->crashes, g_memdup2(&key, sizeof key),
                            kept = g_memdup2(&first, sizeof first));
    }
    Crash *crash = &kept->crash;
    crash->instants[0] = MIN(crash->instants[0], span.first);
    crash->instants[1] = MAX(crash->instants[1], span.last);
    if (steps < crash->steps || kept->sequence == UINT64_MAX) {
        crash->intact = 0;
        crash->reordered = true;
    }
    if (steps <= crash->steps && (crash->reordered || crash->intact < new.promises[1])) {
        uint32_t intact =
            trace_promises_by(image->space->trace, first_gap(image, uses, span, &new.reordered));

        crash->intact = MAX(crash->intact, MIN(intact, new.promises[1]));
        crash->reordered &= new.reordered;
    }
    if (steps < crash->steps || (steps == crash->steps && sequence < kept->sequence)) {
        crash->steps = steps;
        g_free((char *)crash->writes);
        crash->writes = image_to_text(image);
        crash->latest = g_array_index(image->spans, Span, image->spans->len - 1).last;
        kept->sequence = sequence;
    }
}

void tally_count(Seen *seen, const Image *image, const GArray *uses, uint64_t sequence)
{
    for (unsigned i = 0; i < image->spans->len; i++) {
        add_crash(seen, image, uses, g_array_index(image->spans, Span, i), sequence);
    }
}

static int compare_crashes(gconstpointer a, gconstpointer b)
{
    const Kept *left = a, *right = b;

    if (left->sequence != right->sequence) {
        return left->sequence < right->sequence ? -1 : 1;
    }
    return (left->crash.instants[0] > right->crash.instants[0]) -
           (left->crash.instants[0] < right->crash.instants[0]);
}

static int compare_seen(gconstpointer a, gconstpointer b)
{
    return ((const Seen *)a)->observation.found_at < ((const Seen *)b)->observation.found_at ? -1
                                                                                             : 1;
}

Observations tally_list(Tally *tally)
{
    g_autoptr(GList) all = g_list_sort(g_hash_table_get_values(tally->seen), compare_seen);
    Observations list = {0};

    for (const GList *item = all; item; item = item->next) {
        Seen *seen = item->data;
        g_autoptr(GList) crashes =
            g_list_sort(g_hash_table_get_values(seen->crashes), compare_crashes);

        seen->index = list.count;
        Observation *added = LIST_ADD(tally->arena, list, seen->observation);
        for (const GList *kept = crashes; kept; kept = kept->next) {
            LIST_ADD(tally->arena, added->crashes, ((Kept *)kept->data)->crash);
        }
    }
    return list;
}

size_t tally_index(const Seen *seen)
{
    return seen->index;
}
