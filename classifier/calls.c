/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/calls.h"

#include "classifier/tree-index.h"
#include "common/search.h"
#include "common/text.h"
#include "model/history.h"

#include <inttypes.h>

/*
 * A tree has no identities. So the names are taken to be as after the call that fits them best, and
 * then each write is looked for in its file. A log such as that of btrfs need not keep names in
 * order, so each name is looked for too.
 */

#define MAX_NAMED 3

/* A write is held against so many later changes of its file. With more, nothing is said of it. */
#define MAX_LATER 1000

typedef struct {
    const Caller *caller;
    uint32_t position;                          /* of its end */
    const HistoryEvent *made, *removed, *write; /* each may be NULL */
    enum { UNCLEAR, ON_DISK, MISSING } fate;
} Deed;

typedef LIST(Deed) Deeds;

typedef struct {
    Arena *arena;
    const History *history;
    Contents *contents;
    GHashTable *entries;
    uint32_t passed, ceiling;
} Scene;

static uint32_t position_of(const Scene *scene, const HistoryEvent *event)
{
    return (uint32_t)(event - (const HistoryEvent *)scene->history->events->data) + 1;
}

static Deeds list_deeds(const Scene *scene)
{
    Deeds deeds = {0};
    Deed deed = {0};

    for (uint32_t i = history_checkpoint(scene->history, 0)->position; i < scene->ceiling; i++) {
        const HistoryEvent *event = &g_array_index(scene->history->events, HistoryEvent, i);

        if (event->kind == HISTORY_NAME) {
            *(event->node && !deed.made ? &deed.made : &deed.removed) = event;
        } else if (event->kind == HISTORY_RANGE && event->range.data && !event->range.seen) {
            deed.write = event;
        } else if (event->kind == HISTORY_STEP) {
            deed.caller = &event->caller;
            deed.position = i + 1;
            if (event->caller.call && (deed.made || deed.removed || deed.write)) {
                LIST_ADD(scene->arena, deeds, deed);
            }
            deed = (Deed){0};
        }
    }
    return deeds;
}

static const char *path_of_node(const Scene *scene, uint32_t id, uint32_t position)
{
    return arena_take(scene->arena,
                      history_path_at(scene->history, history_node(scene->history, id), position));
}

static const char *path_of_name(const Scene *scene, const HistoryEvent *naming)
{
    const char *folder = path_of_node(scene, naming->directory, position_of(scene, naming));

    return arena_printf(scene->arena, "%s/%s", folder && folder[1] ? folder : "", naming->text);
}

/* Whether all that was written to @node had been synced by the crash. */
static bool is_settled(const Scene *scene, const Node *node)
{
    uint32_t count = count_up_to(node->dirty, scene->ceiling);
    uint32_t last = count ? g_array_index(node->dirty, Dirty, count - 1).position : node->born;

    for (uint32_t i = scene->passed + 1;
         i-- && history_checkpoint(scene->history, i)->begin >= last;) {
        EACH(subject, history_checkpoint(scene->history, i)->subjects) {
            if (!*subject->path || subject->node == node->id) {
                return true;
            }
        }
    }
    return false;
}

static bool may_be(const Scene *scene, const Node *node, const Entry *entry)
{
    if (!node || !entry) {
        return !node && !entry;
    }

    const char *content = count_up_to(node->dirty, scene->ceiling)
                              ? NULL
                              : value_string(history_field_at(node, FIELD_CONTENT, scene->ceiling));
    return values_equal(history_field_at(node, FIELD_TYPE, scene->ceiling),
                        entry_value(entry, FIELD_TYPE)) &&
           (entry->type != TYPE_FILE || !is_settled(scene, node) ||
            (entry->size == value_number(history_field_at(node, FIELD_SIZE, scene->ceiling)) &&
             (!content || g_strcmp0(content, entry->content) == 0)));
}

static const Name *name_of(const History *history, const HistoryEvent *naming)
{
    return g_hash_table_lookup(history_node(history, naming->directory)->entries, naming->text);
}

/* By how many names the tree fits better after @naming than before it. */
static int gain_of(const Scene *scene, const HistoryEvent *naming)
{
    if (!naming) {
        return 0;
    }

    const History *history = scene->history;
    const Name *name = name_of(history, naming);
    const Entry *entry = g_hash_table_lookup(scene->entries, path_of_name(scene, naming));
    return may_be(scene, history_node(history, naming->node), entry) -
           may_be(scene, history_named_at(history, name, position_of(scene, naming) - 1), entry);
}

static uint32_t position_of_names(const Scene *scene, Deeds deeds)
{
    uint32_t best = history_checkpoint(scene->history, 0)->position;
    int fit = 0, most = 0;

    EACH(deed, deeds) {
        fit += gain_of(scene, deed->made) + gain_of(scene, deed->removed);
        best = fit > most ? deed->position : best;
        most = MAX(most, fit);
    }
    return best;
}

static bool is_overwritten(const Scene *scene, const Node *node, const HistoryEvent *write)
{
    uint32_t first = count_up_to(node->dirty, position_of(scene, write)),
             end = count_up_to(node->dirty, scene->ceiling);
    bool covered = end - first > MAX_LATER;

    for (uint32_t i = first; i < end && !covered; i++) {
        const Dirty *later = &g_array_index(node->dirty, Dirty, i);

        covered = later->start < write->range.to && later->end > write->range.from;
    }
    return covered;
}

static void find_write(const Scene *scene, Deed *deed, uint32_t names)
{
    const RangeEvent *range = &deed->write->range;
    const char *path = path_of_node(scene, deed->write->node, names);
    const Entry *entry = path ? g_hash_table_lookup(scene->entries, path) : NULL;
    Hash bytes;

    if (!entry || !entry->content || !hash_parse(range->data, &bytes)) {
        return;
    }
    if (range->to <= (uint64_t)entry->size &&
        contents_compare_bytes(scene->contents, entry->content, range->from, range->to, bytes, 0) ==
            range->to) {
        deed->fate = ON_DISK;
    } else if (!is_overwritten(scene, history_node(scene->history, deed->write->node),
                               deed->write)) {
        deed->fate = MISSING;
    }
}

static void find_name(const Scene *scene, Deed *deed, uint32_t names)
{
    const History *history = scene->history;
    const HistoryEvent *made = deed->made;
    bool expected = deed->position <= names;

    deed->fate = expected ? ON_DISK : MISSING;
    if (!made) {
        return;
    }

    const Name *name = name_of(history, made);
    const char *path = path_of_node(scene, made->node, MAX(names, deed->position));
    bool found = path && g_hash_table_contains(scene->entries, path);
    if (expected && path && !found) {
        deed->fate = history_named_at(history, name, names) == history_node(history, made->node)
                         ? MISSING
                         : UNCLEAR;
    } else if (!expected && found && name->changes->len == 1 &&
               g_str_equal(path, path_of_name(scene, made))) {
        deed->fate = ON_DISK; /* nothing else has ever had that name */
    }
}

static uint32_t node_of(const Deed *deed)
{
    return deed->write ? deed->write->node : deed->made ? deed->made->node : 0;
}

static void append_deed(GString *text, const Scene *scene, const Deed *deed)
{
    g_string_append_printf(text, "%s(", deed->caller->call);
    if (deed->write) {
        const char *path = path_of_node(scene, deed->write->node, deed->position);

        g_string_append_printf(
            text, "%s, %" PRIu64 " bytes at %" PRIu64, path ? path + 1 : "a file with no name",
            deed->write->range.to - deed->write->range.from, deed->write->range.from);
    } else {
        g_string_append_printf(text, "%s%s%s",
                               deed->removed ? path_of_name(scene, deed->removed) + 1 : "",
                               deed->removed && deed->made ? ", " : "",
                               deed->made ? path_of_name(scene, deed->made) + 1 : "");
    }
    g_string_append_printf(text, ") by %s", or_empty(deed->caller->program));
    if (deed->caller->line) {
        g_string_append_printf(text, " in line %u", deed->caller->line);
    }
}

/* Names the first missing call before @position for each of a few inodes, or of @node if that is
 * not 0. */
static size_t append_missing(GString *text, const Scene *scene, Deeds deeds, uint32_t position,
                             uint32_t node)
{
    g_autoptr(GHashTable) named = g_hash_table_new(NULL, NULL);
    size_t count = 0, shown = 0;

    EACH(deed, deeds) {
        if (deed->fate != MISSING || deed->position >= position ||
            (node && node_of(deed) != node)) {
            continue;
        }
        count++;
        if (shown < MAX_NAMED && g_hash_table_add(named, GUINT_TO_POINTER(node_of(deed)))) {
            append_deed(g_string_append(text, shown++ ? "; " : ""), scene, deed);
        }
    }
    if (count > shown) {
        g_string_append_printf(text, "; and %zu more", count - shown);
    }
    return count;
}

/* Returns a name that came before its own file's data, or else the last call that is on the disk.
 */
static const Deed *find_overtaker(Deeds deeds, bool *of_own_file)
{
    g_autoptr(GHashTable) lacking = g_hash_table_new(NULL, NULL);
    const Deed *last = NULL;

    EACH(deed, deeds) {
        if (deed->fate == MISSING) {
            g_hash_table_add(lacking, GUINT_TO_POINTER(node_of(deed)));
        } else if (deed->fate == ON_DISK && g_hash_table_size(lacking)) {
            last = deed;
            if ((*of_own_file = deed->made &&
                                g_hash_table_contains(lacking, GUINT_TO_POINTER(node_of(deed))))) {
                break;
            }
        }
    }
    return last;
}

const char *calls_out_of_order(Arena *arena, const Evidence *evidence, Tree tree,
                               const Crash *crash)
{
    g_autoptr(Arena) scratch = arena_new();
    const History *history = evidence->history;
    uint32_t passed = MIN(crash->promises[1], history->checkpoints->len - 1);
    Scene scene = {scratch,
                   history,
                   evidence->contents,
                   tree_index(scratch, tree).entries,
                   passed,
                   history_ceiling(history, passed, crash->steps)};
    Deeds deeds = list_deeds(&scene);
    uint32_t names = position_of_names(&scene, deeds);
    g_autoptr(GString) text = g_string_new(NULL);
    bool of_own_file = false;

    EACH(deed, deeds) {
        if (deed->write) {
            find_write(&scene, deed, names);
        } else {
            find_name(&scene, deed, names);
        }
    }

    const Deed *overtaker = find_overtaker(deeds, &of_own_file);
    if (overtaker) {
        append_deed(text, &scene, overtaker);
        append_missing(g_string_append(text, " reached the disk before "), &scene, deeds,
                       overtaker->position, of_own_file ? node_of(overtaker) : 0);
        return arena_text(arena, text->str);
    }
    while (passed && history_checkpoint(history, passed)->call) {
        passed--;
    }

    const Checkpoint *said = history_checkpoint(history, passed);
    g_string_printf(text, "when line %u %s, the disk lacked ", said->line,
                    said->acknowledged ? "acknowledged" : "returned");
    return passed && append_missing(text, &scene, deeds, said->position, 0)
               ? arena_text(arena, text->str)
               : NULL;
}
