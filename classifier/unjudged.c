/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/unjudged.h"

#include "protocol/agent.h"

static bool has_unknown_bytes(const History *history)
{
    for (unsigned id = 1; id <= history->nodes->len; id++) {
        const Node *node = history_node(history, id);

        EACH_IN(const Dirty, dirty, node->dirty) {
            if (dirty->leaves == LEAVES_UNKNOWN && dirty->start < dirty->end) {
                return true;
            }
        }
    }
    return false;
}

static bool has_kind(const History *history, CheckpointKind kind)
{
    for (unsigned i = 0; history && i < history->checkpoints->len; i++) {
        if (history_checkpoint(history, i)->kind == kind) {
            return true;
        }
    }
    return !history;
}

static void add(Arena *arena, Texts *list, bool applies, const Profile *profile, const char *text)
{
    if (applies) {
        LIST_ADD(arena, *list,
                 profile ? arena_printf(arena, "on %s, %s", profile->name, text)
                         : arena_text(arena, text));
    }
}

Texts unjudged_list(Arena *arena, const History *history, const Profile *profile, bool promised)
{
    Texts list = {0};

    for (size_t i = 0; history && i < history->remarks.count; i++) {
        add(arena, &list, true, NULL, history->remarks.at[i]);
    }
    for (size_t i = 0; history && i < history->opaque.count; i++) {
        LIST_ADD(arena, list,
                 arena_printf(arena, "what is in %s, which an overlay changes",
                              history->opaque.at[i] + 1));
    }
    add(arena, &list, history && history->mismatch, NULL,
        "what was synced, since the live tree is not what the workload's calls have made of it");
    add(arena, &list, !promised, profile,
        "what was synced, since the profile does not promise 'durable'");
    if (!promised) {
        return list;
    }
    add(arena, &list, true, NULL,
        "change and birth times, times that a read or a new entry set, and the size of "
        "directories");
    add(arena, &list, !(profile->sync & PERSISTS_TREE) && has_kind(history, CHECKPOINT_SYNC),
        profile, "what only sync, syncfs, a freeze or a remount would have made durable");
    add(arena, &list,
        profile_has_quirk(profile, "inherited_sync") &&
            has_kind(history, CHECKPOINT_NAMES_BY_ATTRIBUTE),
        profile, "what only a directory's sync attribute would have made durable");
    add(arena, &list, history && has_unknown_bytes(history), NULL,
        "bytes that are mapped for writing, or beyond the first 256 MiB of writes, until a sync "
        "lets them be read; and likewise those that two calls change while a third is under way");
    return list;
}
