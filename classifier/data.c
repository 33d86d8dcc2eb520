/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/data.h"

#include "classifier/intervals.h"
#include "classifier/shifts.h"
#include "common/search.h"

#include <inttypes.h>

typedef struct {
    const Judgement *judgement;
    const Node *node;
    const Entry *entry;
    const Checkpoint *whole; /* the last promise of all its data, or NULL */
    const GArray *ranges;    /* RangePromise: those from @first to @end are later than that */
    uint32_t first, end;
} File;

static void add_size_breach(const File *file, int64_t expected, const Checkpoint *promise,
                            Facts facts, Breaches *breaches)
{
    BREACH_ADD(file->judgement, breaches, DURABLE_SIZE, file->entry->path,
               arena_printf(file->judgement->arena, "size %s%" PRId64, promise ? "" : "at most ",
                            expected),
               arena_printf(file->judgement->arena, "size %" PRId64, file->entry->size), promise,
               facts, .node = file->node);
}

static const Checkpoint *range_promise(const File *file, uint32_t index)
{
    return history_checkpoint(file->judgement->history,
                              g_array_index(file->ranges, RangePromise, index).checkpoint);
}

/* A range that was synced alone says of the size only that it reaches that far. */
static void check_reach(const File *file, Breaches *breaches)
{
    const GArray *sizes = file->node->fields[FIELD_SIZE];
    uint32_t next = count_up_to(sizes, file->judgement->ceiling);
    int64_t least = INT64_MAX; /* since the promise */

    for (uint32_t i = file->end; i-- > file->first;) {
        const RangePromise *range = &g_array_index(file->ranges, RangePromise, i);

        for (uint32_t first = count_up_to(sizes, range_promise(file, i)->begin);
             next && next >= first;) {
            next--;
            least = MIN(least, value_number(g_array_index(sizes, Change, next).value));
        }
        int64_t reach = MIN(least, (int64_t)range->end);
        if (reach > (int64_t)range->start && file->entry->size < reach) {
            add_size_breach(file, reach, range_promise(file, i), 0, breaches);
            return;
        }
    }
}

/*
 * A truncation drops unwritten data before it records the new size, and a sync can pass in between.
 * That sync then gives the file no more than the data that is left. Returns @least, or less for
 * that.
 */
static int64_t least_beside_truncation(const File *file, int64_t least)
{
    const Judgement *judgement = file->judgement;
    uint32_t settled = breach_settled(judgement, file->whole);
    uint32_t index = history_checkpoint_index(judgement->history, file->whole);
    bool overlaps = false;
    uint64_t reach = 0;

    EACH_IN(const Dirty, dirty, file->node->dirty) {
        if (dirty->position > file->whole->begin) {
            overlaps |= dirty->by == BY_TRUNCATION && dirty->position <= settled;
        } else if (dirty->by == BY_TRUNCATION) {
            reach = MIN(reach, dirty->start);
        } else if (dirty->by == BY_WRITE && dirty->start < (uint64_t)least) {
            reach = MAX(reach, dirty->end);
        }
    }
    if (!overlaps || !index) {
        return least;
    }

    const Checkpoint *earlier =
        promise_of_facet(judgement->promises, file->node, FACET_DATA, index - 1);
    Bounds before = breach_bounds(judgement, file->node, FIELD_SIZE, earlier, false);
    return MIN(least, MAX((int64_t)reach, before.low));
}

/* Returns how many of its bytes are worth judging: those beyond a wrong size say nothing more. */
static uint64_t check_size(const File *file, Breaches *breaches)
{
    const Judgement *judgement = file->judgement;
    Bounds size = breach_bounds(judgement, file->node, FIELD_SIZE, file->whole, false);
    int64_t found = file->entry->size;
    size_t before = breaches->count;

    if (found > size.high && (file->whole || judgement->unsynced)) {
        add_size_breach(file, file->whole ? size.promised : size.high, file->whole, FACT(LARGER),
                        breaches);
    } else if (file->whole && found < size.low) {
        add_size_breach(
            file, size.promised, file->whole,
            FACT_IF(BESIDE_TRUNCATION, found >= least_beside_truncation(file, size.low)), breaches);
    }
    if (!breaches_count_real(*breaches, before)) {
        check_reach(file, breaches);
    }
    return (uint64_t)(file->whole || judgement->unsynced ? MIN(found, size.high) : found);
}

/* Gives @promise the bytes from @start to @end that are still @open. */
static void add_floors(const File *file, GArray *floors, GArray *open, uint64_t start, uint64_t end,
                       const Checkpoint *promise, bool loose)
{
    const Judgement *judgement = file->judgement;
    const GArray *dirty = file->node->dirty;
    Floor floor = {.promise = promise,
                   .settled = promise ? breach_settled(judgement, promise) : 0,
                   .loose = loose && (!promise || count_up_to(dirty, judgement->ceiling) >
                                                      count_up_to(dirty, promise->begin))};

    for (unsigned i = intervals_from(open, start);
         i < open->len && interval_at(open, i).start < end; i++) {
        floor.start = MAX(interval_at(open, i).start, start);
        floor.end = MIN(interval_at(open, i).end, end);
        g_array_append_val(floors, floor);
    }
    intervals_remove(open, start, end);
}

static int compare_floors(gconstpointer a, gconstpointer b)
{
    return ((const Floor *)a)->start < ((const Floor *)b)->start ? -1 : 1;
}

/* Gets the first wrong byte from @start to @end. If @loose, none in a block that may be new. */
static bool find_misfit(const File *file, uint64_t start, uint64_t end, bool loose, Misfit *misfit)
{
    const Judgement *judgement = file->judgement;
    g_autoptr(GArray) open = intervals_new(start, end);
    g_autoptr(GArray) floors = g_array_new(FALSE, FALSE, sizeof(Floor));

    for (uint32_t i = file->end; i-- > file->first && open->len;) {
        const RangePromise *range = &g_array_index(file->ranges, RangePromise, i);

        add_floors(file, floors, open, range->start, range->end, range_promise(file, i), loose);
    }
    if (file->whole || judgement->unsynced) {
        add_floors(file, floors, open, 0, UINT64_MAX, file->whole, loose);
    }
    g_array_sort(floors, compare_floors);
    return !bytes_fit(judgement->bytes, file->node, file->entry->content,
                      (const Floor *)floors->data, floors->len, judgement->ceiling, misfit);
}

static void add_content_breach(const File *file, const Misfit *misfit, Facts facts,
                               Breaches *breaches)
{
    Arena *arena = file->judgement->arena;

    BREACH_ADD(file->judgement, breaches, DURABLE_CONTENT, file->entry->path,
               misfit->promise ? arena_printf(arena, "content 0x%02x at byte %" PRIu64,
                                              misfit->expected, misfit->at)
                               : "what was written there, or zeroes",
               arena_printf(arena, "content 0x%02x at byte %" PRIu64, misfit->found, misfit->at),
               misfit->promise, facts, .node = file->node);
}

/* Whether a truncation during its sync has dropped these bytes, and older ones are there. */
static bool is_dropped(const File *file, uint64_t start, uint64_t end)
{
    const Judgement *judgement = file->judgement;
    uint32_t index = file->whole ? history_checkpoint_index(judgement->history, file->whole) : 0;
    File older = *file;
    Misfit misfit;

    if (!index) {
        return false;
    }
    for (uint32_t i = count_up_to(file->node->dirty, file->whole->begin);
         i < count_up_to(file->node->dirty, breach_settled(judgement, file->whole)); i++) {
        const Dirty *dirty = &g_array_index(file->node->dirty, Dirty, i);

        if (dirty->by == BY_TRUNCATION && dirty->start <= start) {
            older.whole = promise_of_facet(judgement->promises, file->node, FACET_DATA, index - 1);
            older.first =
                older.whole ? count_up_to(file->ranges,
                                          history_checkpoint_index(judgement->history, older.whole))
                            : 0;
            return !find_misfit(&older, start, end, false, &misfit);
        }
    }
    return false;
}

/* Each wrong byte that is waived leads on to the next of which that reason does not hold. */
static void check_content(const File *file, uint64_t size, Breaches *breaches)
{
    const Judgement *judgement = file->judgement;
    size_t before = breaches->count;
    Facts told = 0;
    Misfit misfit, again;

    for (uint64_t start = 0; start < size && !breaches_count_real(*breaches, before) &&
                             find_misfit(file, start, size, told & FACT(NEW_BLOCK), &misfit);) {
        if (is_dropped(file, misfit.at, size)) {
            add_content_breach(file, &misfit, FACT(BESIDE_TRUNCATION), breaches);
            return;
        }
        start = shifts_explain(judgement, file->node, file->entry->content, &misfit);

        Facts facts = start > misfit.at
                          ? FACT(OVERTOOK_SHIFT)
                          : FACT_IF(NEW_BLOCK, !find_misfit(file, start, start + 1, true, &again));
        if (!(facts & told)) {
            add_content_breach(file, &misfit, facts, breaches);
        }
        told |= facts;
        start = facts ? start : size;
    }
}

void data_check(const Judgement *judgement, const Node *node, const Entry *entry,
                Breaches *breaches)
{
    const Checkpoint *whole =
        promise_of_facet(judgement->promises, node, FACET_DATA, judgement->passed);
    const GArray *ranges = promise_ranges(judgement->promises, node);
    File file = {judgement,
                 node,
                 entry,
                 whole,
                 ranges,
                 whole ? count_up_to(ranges, history_checkpoint_index(judgement->history, whole))
                       : 0,
                 count_up_to(ranges, judgement->passed)};

    uint64_t size = check_size(&file, breaches);
    if (entry->content) {
        check_content(&file, size, breaches);
    }
}
