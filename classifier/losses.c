/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/losses.h"

#include "classifier/tree-index.h"
#include "common/search.h"
#include "model/history.h"

#define MAX_LOSSES 4
#define SEPARATOR ": it was whole, and comes back "

typedef struct {
    const History *history;
    const State *state;
    GHashTable *entries, *contents; /* of that, by path; and a set */
} Scene;

/* Returns the last name on @path, or NULL. */
static const Name *name_at(const History *history, const char *path, uint32_t position)
{
    g_auto(GStrv) parts = g_strsplit(path + 1, "/", -1);
    const Node *node = history_node(history, 1);
    const Name *name = NULL;

    for (char **part = parts; *part; part++) {
        name = node ? g_hash_table_lookup(node->entries, *part) : NULL;
        node = history_named_at(history, name, position);
    }
    return name;
}

static int64_t size_at(const Node *node, uint32_t position)
{
    return node ? value_number(history_field_at(node, FIELD_SIZE, position)) : 0;
}

static bool is_as_long(const Scene *scene, const Node *node, uint32_t position, int64_t size)
{
    g_autofree char *path = history_path_at(scene->history, node, position);
    const Entry *entry = path ? g_hash_table_lookup(scene->entries, path) : NULL;

    return entry && entry->size >= size;
}

/* Returns the path of a lasting new file that was written by @removal, and is cut short; or NULL.
 */
static char *lacking_successor(const Scene *scene, uint32_t removal)
{
    const History *history = scene->history;
    uint32_t start = history_checkpoint(history, 0)->position, end = history->position;

    for (uint32_t id = history->nodes->len; history_node(history, id)->born > start; id--) {
        const Node *node = history_node(history, id);
        int64_t size = MIN(size_at(node, removal), size_at(node, end));
        g_autofree char *path =
            size && count_up_to(node->dirty, removal) ? history_path_at(history, node, end) : NULL;

        if (path && !is_as_long(scene, node, removal, size) &&
            !is_as_long(scene, node, end, size)) {
            return g_steal_pointer(&path);
        }
    }
    return NULL;
}

static const char *describe(Arena *arena, const Scene *scene, const Entry *old)
{
    const History *history = scene->history;
    const Entry *now = g_hash_table_lookup(scene->entries, old->path);

    if (old->type != TYPE_FILE || !old->size || !old->content || (now && now->size) ||
        g_hash_table_contains(scene->contents, old->content)) {
        return NULL;
    }

    const Name *name = name_at(history, old->path, history_checkpoint(history, 0)->position);
    const Node *last = history_named_at(history, name_at(history, old->path, history->position),
                                        history->position);

    if (size_at(last, history->position)) {
        return arena_printf(arena, "%s" SEPARATOR "%s in state %s", old->path + 1,
                            now ? "empty" : "missing", scene->state->id);
    }

    g_autofree char *successor =
        name && !now && !last
            ? lacking_successor(
                  scene, g_array_index(name->changes, Change, name->changes->len - 1).position)
            : NULL;

    return successor ? arena_printf(arena,
                                    "%s" SEPARATOR "missing in state %s, where %s is not whole yet",
                                    old->path + 1, scene->state->id, successor + 1)
                     : NULL;
}

void losses_merge(Arena *arena, Texts *losses, Texts more)
{
    EACH(text, more) {
        const char *end = g_strrstr(*text, SEPARATOR);
        size_t length = end ? (size_t)(end - *text) + strlen(SEPARATOR) : SIZE_MAX;
        bool is_new = losses->count < MAX_LOSSES;

        EACH(known, *losses) {
            is_new &= strncmp(*known, *text, length) != 0;
        }
        if (is_new) {
            LIST_ADD(arena, *losses, arena_text(arena, *text));
        }
    }
}

Texts losses_list(Arena *arena, const Evidence *evidence, const Observation *before, States states)
{
    Texts losses = {0};

    if (!before || evidence->test->expects || classify_can_judge(evidence, PROPERTY_CHECK)) {
        return losses;
    }
    EACH(state, states) {
        g_autoptr(Arena) scratch = arena_new();
        g_autoptr(GHashTable) contents = g_hash_table_new(g_str_hash, g_str_equal);
        Scene scene = {evidence->history, state, tree_index(scratch, state->tree).entries,
                       contents};

        EACH(entry, state->tree) {
            g_hash_table_add(contents, (gpointer)(entry->content ? entry->content : ""));
        }
        for (size_t i = 0; state->tree.count && i < before->tree.count && losses.count < MAX_LOSSES;
             i++) {
            const char *text = describe(scratch, &scene, &before->tree.at[i]);

            losses_merge(arena, &losses, (Texts){&text, text != NULL});
        }
    }
    return losses;
}
