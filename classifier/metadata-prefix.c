/*
 * Each entry of a recovered tree, and each name that it lacks, rules out the positions of the
 * history at which things were otherwise. The property holds if a position between two calls is
 * left.
 */
#include "classifier/intervals.h"
#include "classifier/prefix.h"
#include "common/search.h"

typedef struct {
    const History *history;
    const Tree *tree;
    char *culprit; /* the path that ruled out the last position */
} Search;

static Interval lifetime(const GArray *changes, unsigned index)
{
    return (Interval){g_array_index(changes, Change, index).position,
                      index + 1 < changes->len ? g_array_index(changes, Change, index + 1).position
                                               : UINT64_MAX};
}

static void blame(Search *search, const GArray *positions, const char *path)
{
    if (positions->len) {
        g_clear_pointer(&search->culprit, g_free);
    } else if (!search->culprit) {
        search->culprit = g_strdup(path);
    }
}

static void narrow_by_field(GArray *positions, const Node *node, const char *field,
                            const json_t *value)
{
    const GArray *changes = g_hash_table_lookup(node->fields, field);

    for (unsigned i = 0; changes && i < changes->len; i++) {
        if (!history_values_equal(g_array_index(changes, Change, i).value, value)) {
            intervals_remove(positions, lifetime(changes, i).start, lifetime(changes, i).end);
        }
    }
}

static void narrow_by_inode(Search *search, GArray *positions, const Node *node,
                            const json_t *entry);

/* @entry is NULL if the tree lacks the name. */
static void narrow_by_name(Search *search, GArray *positions, const Name *name, const json_t *entry)
{
    g_autoptr(GArray) kept = entry
                                 ? intervals_new(0, 0)
                                 : intervals_within(positions, 0, lifetime(name->changes, 0).start);

    for (unsigned i = 0; i < name->changes->len; i++) {
        const Node *node = history_node(
            search->history, json_integer_value(g_array_index(name->changes, Change, i).value));
        g_autoptr(GArray) part = intervals_within(positions, lifetime(name->changes, i).start,
                                                  lifetime(name->changes, i).end);

        if (node && entry && part->len) {
            narrow_by_inode(search, part, node, entry);
        }
        g_array_append_vals(kept, part->data, !node == !entry ? part->len : 0);
    }
    g_array_append_vals(g_array_set_size(positions, 0), kept->data, kept->len);
}

static void narrow_by_inode(Search *search, GArray *positions, const Node *node,
                            const json_t *entry)
{
    const char *path = json_text(entry, "path");
    const GPtrArray *children = g_hash_table_lookup(search->tree->children, path);
    g_autoptr(GList) names = history_names_in(node);

    for (const Field *field = history_fields; field->name; field++) {
        const json_t *value = json_object_get(entry, field->name);
        const GArray *changes = g_hash_table_lookup(node->fields, field->name);

        if (field->kind == FIELD_FIXED || field->kind == FIELD_METADATA) {
            narrow_by_field(positions, node, field->name, value);
        }
        if (field->kind == FIELD_METADATA && field->attribute && value && search->history->exact) {
            intervals_remove(positions, 0, changes ? lifetime(changes, 0).start : UINT64_MAX);
        }
    }
    if (!g_str_equal(json_text(entry, "type"), "dir")) {
        narrow_by_field(positions, node, "links", json_object_get(entry, "nlink"));
    }
    blame(search, positions, path);
    for (unsigned i = 0; children && i < children->len && positions->len; i++) {
        const char *inner = json_text(children->pdata[i], "path");

        if (!g_hash_table_contains(node->entries, strrchr(inner, '/') + 1)) {
            blame(search, g_array_set_size(positions, 0), inner);
        }
    }
    for (const GList *item = names; item && positions->len; item = item->next) {
        g_autofree char *inner =
            g_strconcat(path[1] ? path : "", "/", ((Name *)item->data)->text, NULL);

        narrow_by_name(search, positions, item->data,
                       g_hash_table_lookup(search->tree->entries, inner));
        blame(search, positions, inner);
    }
}

/* Returns the last pause among @positions, or 0. */
static uint32_t last_pause(const History *history, const GArray *positions)
{
    for (unsigned i = positions->len; i--;) {
        uint32_t count =
            count_up_to(history->pauses, (uint32_t)(interval_at(positions, i).end - 1));

        if (count && g_array_index(history->pauses, uint32_t, count - 1) >=
                         interval_at(positions, i).start) {
            return g_array_index(history->pauses, uint32_t, count - 1);
        }
    }
    return 0;
}

json_t *metadata_prefix_judge(const Judgement *judgement, const Tree *tree)
{
    const History *history = judgement->history;
    g_autoptr(GArray) positions =
        intervals_new(history_checkpoint(history, 0)->position, judgement->ceiling + 1ULL);
    Search search = {history, tree, NULL};
    uint32_t synced = judgement->passed;

    while (
        synced &&
        !g_str_equal(json_text(history_checkpoint(history, synced)->event, "checkpoint"), "sync")) {
        synced--;
    }
    narrow_by_inode(&search, positions, history_node(history, 1),
                    g_hash_table_lookup(tree->entries, "/"));
    g_autofree char *culprit = search.culprit;
    const Checkpoint *sync = history_checkpoint(history, synced);
    uint32_t pause = last_pause(history, positions);
    if (pause) {
        return pause >= sync->begin
                   ? NULL
                   : json_pack("{so}", "found",
                               json_sprintf("the metadata is older than the sync of line %d",
                                            (int)json_int(sync->event, "line")));
    }
    if (!culprit) {
        return json_pack("{ss}", "found", "the metadata is that in the middle of an operation");
    }
    return json_pack(
        "{ss so}", "path", culprit, "found",
        json_sprintf("%s after no prefix of the operations that explains the entries before it",
                     g_hash_table_contains(tree->entries, culprit) ? "it is like this"
                                                                   : "it is absent"));
}
