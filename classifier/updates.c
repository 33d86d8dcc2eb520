/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/updates.h"

#include "classifier/intervals.h"
#include "common/search.h"

/* The states that a recovered file may be in. */
enum { NOTHING = 1, ALL = 2, EITHER = NOTHING | ALL };

/* Returns the bytes below @size that the update has changed, and no call after it. */
static GArray *own_bytes(const Judgement *judgement, const Node *node, const Update *update,
                         uint64_t size)
{
    g_autoptr(GArray) untouched = intervals_new(0, size);
    GArray *own = intervals_new(0, size);

    for (uint32_t i = count_up_to(node->dirty, update->before),
                  end = count_up_to(node->dirty, judgement->ceiling);
         i < end; i++) {
        const Dirty *dirty = &g_array_index(node->dirty, Dirty, i);

        intervals_remove(dirty->position < update->after ? untouched : own, dirty->start,
                         dirty->end);
    }
    for (unsigned i = 0; i < untouched->len; i++) {
        intervals_remove(own, interval_at(untouched, i).start, interval_at(untouched, i).end);
    }
    return own;
}

static bool bytes_were(const Judgement *judgement, const Node *node, const Entry *entry,
                       const GArray *bytes, const Checkpoint *from, uint32_t to)
{
    g_autoptr(GArray) floors = g_array_new(FALSE, FALSE, sizeof(Floor));
    Misfit misfit;

    for (unsigned i = 0; i < bytes->len; i++) {
        Floor floor = {interval_at(bytes, i).start, interval_at(bytes, i).end, from,
                       from ? from->position : 0, false};

        g_array_append_val(floors, floor);
    }
    return bytes_fit(judgement->bytes, node, entry->content, (const Floor *)floors->data,
                     floors->len, to, &misfit);
}

/* The size tells only if the update has changed it, and nothing has since. */
static unsigned states_by_size(const Judgement *judgement, const Node *node, const Entry *entry,
                               const Update *update, const Checkpoint *promise)
{
    const GArray *sizes = node->fields[FIELD_SIZE];
    uint32_t end = MIN(update->after, judgement->ceiling);
    int64_t after = value_number(history_value_at(sizes, end));
    Judgement earlier = *judgement;

    if (after == value_number(history_value_at(sizes, update->before)) ||
        count_up_to(sizes, end) < count_up_to(sizes, judgement->ceiling)) {
        return EITHER;
    }
    earlier.ceiling = update->before;

    Bounds before = breach_bounds(&earlier, node, FIELD_SIZE, promise, false);
    return (entry->size >= before.low && entry->size <= before.high ? NOTHING : 0) |
           (entry->size == after ? ALL : 0);
}

/* One that has been synced since is judged like any other change. */
static unsigned states_of(const Judgement *judgement, const Node *node, const Entry *entry,
                          const Update *update)
{
    const Checkpoint *promise =
        promise_of_facet(judgement->promises, node, FACET_DATA, judgement->passed);

    if (!judgement->unsynced || !entry->content || update->phase == ATOMIC_FAILED ||
        update->before > judgement->ceiling || (promise && promise->position > update->before)) {
        return EITHER;
    }

    g_autoptr(GArray) bytes = own_bytes(judgement, node, update, (uint64_t)entry->size);
    bool is_committed = update->phase == ATOMIC_COMMITTED && update->after <= judgement->ceiling;
    Checkpoint commit = {update->after, .begin = update->after};
    bool has_all =
        is_committed && bytes_were(judgement, node, entry, bytes, &commit, update->after);

    return states_by_size(judgement, node, entry, update, promise) &
           ((bytes_were(judgement, node, entry, bytes, promise, update->before) ? NOTHING : 0) |
            (has_all ? ALL : 0));
}

void updates_check(const Judgement *judgement, const Node *node, const Entry *entry,
                   Breaches *breaches)
{
    EACH_IN(const Update, update, node->updates) {
        if (!states_of(judgement, node, entry, update)) {
            BREACH_ADD(judgement, breaches, DURABLE_TORN, entry->path,
                       update->phase == ATOMIC_COMMITTED && update->after <= judgement->ceiling
                           ? "all of it or nothing"
                           : "nothing, since it was not committed",
                       "a part of an atomic update", .node = node);
            return;
        }
    }
}

/* Returns the update of @node that ends in the same call as @update, or NULL. */
static const Update *partner_in(const Judgement *judgement, const Node *node, const Update *update)
{
    const GArray *pauses = judgement->history->pauses;

    for (unsigned i = 0; node->updates && i < node->updates->len; i++) {
        const Update *other = &g_array_index(node->updates, Update, i);

        if (other->phase == ATOMIC_COMMITTED &&
            count_up_to(pauses, other->after) == count_up_to(pauses, update->after)) {
            return other;
        }
    }
    return NULL;
}

static bool lags_behind(const Judgement *judgement, const Entry *const *entries, const Node *node,
                        const Update *update)
{
    for (uint32_t id = 2; id <= judgement->history->nodes->len; id++) {
        const Node *other = history_node(judgement->history, id);
        const Update *partner = entries[id] ? partner_in(judgement, other, update) : NULL;

        if (partner && states_of(judgement, other, entries[id], partner) == ALL) {
            return states_of(judgement, node, entries[node->id], update) == NOTHING;
        }
    }
    return false;
}

void updates_check_pairs(const Judgement *judgement, const Entry *const *entries,
                         Breaches *breaches)
{
    for (uint32_t id = 2; id <= judgement->history->nodes->len; id++) {
        const Node *node = history_node(judgement->history, id);

        for (unsigned i = 0; entries[id] && node->updates && i < node->updates->len; i++) {
            if (lags_behind(judgement, entries, node, &g_array_index(node->updates, Update, i))) {
                BREACH_ADD(judgement, breaches, DURABLE_TORN, entries[id]->path,
                           "that in both files or in neither",
                           "nothing of an exchange that the other file has", .node = node);
                return;
            }
        }
    }
}
