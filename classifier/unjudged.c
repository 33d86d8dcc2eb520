/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/unjudged.h"

#include "classifier/shifts.h"
#include "common/search.h"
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

static bool has_overwritten_shift(const History *history)
{
    for (unsigned id = 1; id <= history->nodes->len; id++) {
        if (shifts_are_overwritten(history_node(history, id))) {
            return true;
        }
    }
    return false;
}

static bool has_sync(const History *history)
{
    for (unsigned i = 0; i < history->checkpoints->len; i++) {
        if (history_checkpoint(history, i)->kind == CHECKPOINT_SYNC) {
            return true;
        }
    }
    return false;
}

/* Whether they have changed between set-up, or the making of @node, and @position. */
static bool has_new_xattrs(const History *history, const Node *node, uint32_t position)
{
    const GArray *changes = node->fields[FIELD_XATTRS];
    uint32_t settled = MAX(node->born, history_checkpoint(history, 0)->position);

    return count_up_to(changes, position) > count_up_to(changes, settled);
}

static bool has_fdatasync_after_xattrs(const History *history)
{
    for (unsigned i = 0; i < history->checkpoints->len; i++) {
        const Checkpoint *point = history_checkpoint(history, i);

        EACH(subject, point->subjects) {
            if (point->kind == CHECKPOINT_FDATASYNC && subject->node &&
                has_new_xattrs(history, history_node(history, subject->node), point->position)) {
                return true;
            }
        }
    }
    return false;
}

static void add(Arena *arena, Texts *list, bool applies, const Profile *profile, const char *text)
{
    if (applies) {
        LIST_ADD(arena, *list,
                 profile ? arena_printf(arena, "on %s, %s", profile->name, text)
                         : arena_text(arena, text));
    }
}

bool unjudged_keeps_damage(const Profile *profile)
{
    return profile->kernel_complaint && *profile->repair && profile->quirks & QUIRK_UNORDERED &&
           !(profile->promises & PROPERTY_BIT(PROPERTY_CONSISTENT));
}

Texts unjudged_list(Arena *arena, const History *history, const Profile *profile, unsigned quirks,
                    bool promised)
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
    add(arena, &list, profile->half_set_xattr, profile,
        "what fsck finds in an image with an extended attribute that is half set");
    add(arena, &list, unjudged_keeps_damage(profile), profile,
        "the kernel's complaints about an image that is not consistent even after its repair");
    add(arena, &list, !promised, profile,
        "what was synced, since the profile does not promise 'durable'");
    if (!promised) {
        return list;
    }
    add(arena, &list, true, NULL,
        "change and birth times, times that a read or a new entry set, and the size of "
        "directories");
    add(arena, &list,
        (quirks & QUIRK_UNFLUSHED_SYNC || !(profile->sync & PERSISTS_TREE)) &&
            (!history || has_sync(history)),
        profile, "what only sync, syncfs, a freeze or a remount would have made durable");
    add(arena, &list, quirks & QUIRK_UNORDERED, profile,
        "a file whose move or removal is not yet synced, and the link count of one that gains or "
        "loses a name");
    add(arena, &list,
        (profile->fdatasync & (PERSISTS_BLOCKS | PERSISTS_METADATA)) == PERSISTS_BLOCKS &&
            (!history || has_fdatasync_after_xattrs(history)),
        NULL, "the exact number of blocks after fdatasync, if extended attributes have changed");
    add(arena, &list, history && has_overwritten_shift(history), NULL,
        "bytes whose block a collapse or an insertion has moved and a write has then changed, "
        "until the next sync");
    add(arena, &list, quirks & QUIRK_STALE_DATA, profile,
        "bytes in blocks that were allocated or freed after their sync");
    add(arena, &list, quirks & QUIRK_MERGED_DIRECTORIES, profile, "the link counts of directories");
    add(arena, &list, history && !history->exact, NULL,
        "bytes that changed after their sync, and a program's own syncs: trace the test again");
    add(arena, &list, history && history->exact && has_unknown_bytes(history), NULL,
        "bytes that are mapped for writing, or beyond the first 256 MiB of writes, until a sync "
        "lets them be read");
    return list;
}
