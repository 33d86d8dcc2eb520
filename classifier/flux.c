/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/flux.h"

#include "classifier/lineage.h"
#include "common/search.h"

static bool is_unordered(const Judgement *judgement)
{
    return judgement->quirks & QUIRK_UNORDERED;
}

/* Whether the change of @name at @position has begun, and is not yet promised. */
static bool is_pending(const Judgement *judgement, const Name *name, uint32_t position)
{
    const Checkpoint *promise = promise_of_name(judgement->promises, name, judgement->passed);

    return position <= judgement->ceiling && (!promise || promise->begin < position);
}

/* Both count calls, and are UINT32_MAX if there is no such name. */
typedef struct {
    uint32_t pending, steady;
} FirstNames;

static FirstNames first_names(const Judgement *judgement, const Node *node)
{
    g_autoptr(GArray) list = is_unordered(judgement) ? lineage_tenures(node) : NULL;
    const GArray *pauses = judgement->history->pauses;
    FirstNames first = {UINT32_MAX, UINT32_MAX};

    for (unsigned i = 0; list && i < list->len; i++) {
        const Tenure *tenure = &g_array_index(list, Tenure, i);
        bool arriving = i && is_pending(judgement, tenure->name, tenure->start);

        if (arriving || is_pending(judgement, tenure->name, tenure->end)) {
            first.pending =
                MIN(first.pending, count_up_to(pauses, arriving ? tenure->start : tenure->end));
        } else if (tenure->start <= judgement->ceiling && tenure->end > judgement->ceiling) {
            first.steady = MIN(first.steady, count_up_to(pauses, tenure->start));
        }
    }
    return first;
}

bool flux_moves(const Judgement *judgement, const Node *node)
{
    FirstNames first = first_names(judgement, node);

    /* A link that it had before all that keeps it whole. */
    return first.pending != UINT32_MAX && first.steady >= first.pending;
}

bool flux_relinks(const Judgement *judgement, const Node *node)
{
    return first_names(judgement, node).pending != UINT32_MAX;
}

bool flux_unwritten(const Judgement *judgement, const Node *node)
{
    return judgement->quirks & QUIRK_SEPARATE_INODES &&
           !promise_of_inode(judgement->promises, node, judgement->passed);
}

static bool has_changed(const Judgement *judgement, const GArray *changes,
                        const Checkpoint *promise)
{
    return count_up_to(changes, judgement->ceiling) > count_up_to(changes, promise->begin);
}

bool flux_may_lose(const Judgement *judgement, const Name *name, const Checkpoint *promise)
{
    const Node *node = history_named_at(judgement->history, name, judgement->ceiling);

    /* A directory that grows may move its entries to the new block. */
    return (node && (flux_unwritten(judgement, node) || flux_moves(judgement, node))) ||
           (is_unordered(judgement) &&
            (has_changed(judgement, name->changes, promise) ||
             has_changed(judgement, name->directory->fields[FIELD_SIZE], promise)));
}

bool flux_may_garble(const Judgement *judgement, const Node *directory, const Checkpoint *promise)
{
    return is_unordered(judgement) && has_changed(judgement, directory->namings, promise);
}
