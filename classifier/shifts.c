/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/shifts.h"

#include "common/search.h"
#include "protocol/agent.h"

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

/* Returns what tells the byte @at that @change has left: a store is seen right after it. */
static const Dirty *bytes_of(const Node *node, const Dirty *change, uint64_t at)
{
    for (uint32_t i = count_up_to(node->seen, change->position);
         change->leaves == LEAVES_SEEN && i < node->seen->len; i++) {
        const Dirty *seen = &g_array_index(node->seen, Dirty, i);

        if (at >= seen->start && at < seen->end) {
            return seen;
        }
    }
    return change;
}

/* Follows the byte that is @at an offset before the shift number @index, and looks for writes to
 * it. */
static uint64_t follow(const Judgement *judgement, const Node *node, const char *content,
                       uint64_t at, uint32_t index)
{
    uint64_t now = at, end = at, length = INT64_MAX - at; /* of what moves along with it */

    for (uint32_t first = index; index < count_up_to(node->dirty, judgement->ceiling); index++) {
        const Dirty *change = change_of(node, index);
        int64_t distance = distance_of(node, index);

        if (distance && now < change->start) {
            length = MIN(length, change->start - now);
        } else if (distance < 0 && now < change->start + (uint64_t)-distance) {
            break; /* it has been cut out */
        } else if (distance) {
            now += (uint64_t)distance;
        } else if (index > first && now >= change->start && now < change->end) {
            change = bytes_of(node, change, now);

            uint64_t stop = at + MIN(length, change->end - now);

            end = MAX(end, change->by == BY_WRITE
                               ? contents_compare_bytes(judgement->contents, content, at, stop,
                                                        change->data, now - change->start)
                           : change->leaves == LEAVES_UNKNOWN ? stop
                                                              : at);
        }
    }
    return end;
}

/* The disk may have the file as it was before any of the shifts that are not synced. */
uint64_t shifts_explain(const Judgement *judgement, const Node *node, const char *content,
                        const Misfit *misfit)
{
    uint64_t end = misfit->at;

    for (uint32_t i = count_up_to(node->dirty, misfit->promise ? misfit->promise->begin : 0);
         i < count_up_to(node->dirty, judgement->ceiling); i++) {
        end =
            distance_of(node, i) ? MAX(end, follow(judgement, node, content, misfit->at, i)) : end;
    }
    return end;
}
