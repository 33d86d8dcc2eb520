#include "classifier/unjudged.h"

#include "guest/initramfs/protocol.h"

static bool has_unknown_bytes(const History *history)
{
    for (unsigned id = 1; id <= history->nodes->len; id++) {
        const Node *node = history_node(history, id);

        for (unsigned i = 0; i < node->dirty->len; i++) {
            const Dirty *dirty = &g_array_index(node->dirty, Dirty, i);

            if (dirty->leaves == LEAVES_UNKNOWN && dirty->start < dirty->end) {
                return true;
            }
        }
    }
    return false;
}

static bool has_sync(const History *history)
{
    for (unsigned i = 0; i < history->checkpoints->len; i++) {
        if (g_str_equal(json_text(history_checkpoint(history, i)->event, "checkpoint"), "sync")) {
            return true;
        }
    }
    return false;
}

static void add(json_t *list, bool applies, const Profile *profile, const char *text)
{
    if (applies) {
        json_array_append_new(list, profile ? json_sprintf("on %s, %s", profile->name, text)
                                            : json_string(text));
    }
}

json_t *unjudged_list(const History *history, const Profile *profile, unsigned quirks,
                      bool promised)
{
    json_t *list = history ? json_copy(history->remarks) : json_array();

    add(list, !promised, profile, "what was synced, since the profile does not promise 'durable'");
    if (!promised) {
        return list;
    }
    add(list, true, NULL,
        "change and birth times, times that a read or a new entry set, and the size of "
        "directories");
    add(list,
        (quirks & QUIRK_UNFLUSHED_SYNC || !(profile->sync & PERSISTS_TREE)) &&
            (!history || has_sync(history)),
        profile, "what only sync, syncfs, a freeze or a remount would have made durable");
    add(list, quirks & QUIRK_UNORDERED, profile, "a file whose move or removal is not yet synced");
    add(list, quirks & QUIRK_STALE_DATA, profile,
        "bytes in blocks that were allocated or freed after their sync");
    add(list, history && !history->exact, NULL,
        "bytes that changed after their sync, and a program's own syncs: trace the test again");
    add(list, history && history->exact && has_unknown_bytes(history), NULL,
        "bytes that are mapped for writing, or beyond the first 256 MiB of writes, until a sync "
        "lets them be read");
    return list;
}
