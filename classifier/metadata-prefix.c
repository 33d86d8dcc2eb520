/* SPDX-License-Identifier: GPL-2.0-or-later */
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
    const TreeIndex *tree;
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

static void narrow_by_field(GArray *positions, const Node *node, Field field, Value value)
{
    const GArray *changes = node->fields[field];

    for (unsigned i = 0; changes && i < changes->len; i++) {
        if (!history_values_equal(g_array_index(changes, Change, i).value, value)) {
            intervals_remove(positions, lifetime(changes, i).start, lifetime(changes, i).end);
        }
    }
}

static void narrow_by_inode(Search *search, GArray *positions, const Node *node,
                            const Entry *entry);

/* @entry is NULL if the tree lacks the name. */
static void narrow_by_name(Search *search, GArray *positions, const Name *name, const Entry *entry)
{
    g_autoptr(GArray) kept = entry
                                 ? intervals_new(0, 0)
                                 : intervals_within(positions, 0, lifetime(name->changes, 0).start);

    for (unsigned i = 0; i < name->changes->len; i++) {
        const Node *node = history_named_by(search->history, name, i);
        g_autoptr(GArray) part = intervals_within(positions, lifetime(name->changes, i).start,
                                                  lifetime(name->changes, i).end);

        if (node && entry && part->len) {
            narrow_by_inode(search, part, node, entry);
        }
        g_array_append_vals(kept, part->data, !node == !entry ? part->len : 0);
    }
    g_array_append_vals(g_array_set_size(positions, 0), kept->data, kept->len);
}

static void narrow_by_inode(Search *search, GArray *positions, const Node *node, const Entry *entry)
{
    const char *path = entry->path;
    const GPtrArray *children = g_hash_table_lookup(search->tree->children, path);
    g_autoptr(GList) names = history_names_in(node);

    for (Field field = 0; field < FIELD_COUNT; field++) {
        const GArray *changes = node->fields[field];
        bool by_call = fields[field].changes == CHANGES_BY_CALL;

        if (by_call || fields[field].changes == CHANGES_NEVER) {
            narrow_by_field(positions, node, field, entry_value(entry, field));
        }
        if (by_call && fields[field].attribute && entry_value(entry, field).kind) {
            intervals_remove(positions, 0, changes ? lifetime(changes, 0).start : UINT64_MAX);
        }
    }
    if (entry->type != TYPE_DIR) {
        narrow_by_field(positions, node, FIELD_LINKS, entry_value(entry, FIELD_NLINK));
    }
    blame(search, positions, path);
    for (unsigned i = 0; children && i < children->len && positions->len; i++) {
        const Entry *child = children->pdata[i];

        if (!g_hash_table_contains(node->entries, entry_name(child))) {
            blame(search, g_array_set_size(positions, 0), child->path);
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

Complaint metadata_prefix_judge(const Judgement *judgement, const TreeIndex *tree)
{
    const History *history = judgement->history;
    g_autoptr(GArray) positions =
        intervals_new(history_checkpoint(history, 0)->position, judgement->ceiling + 1ULL);
    Search search = {history, tree, NULL};
    uint32_t synced = judgement->passed;

    while (synced && history_checkpoint(history, synced)->kind != CHECKPOINT_SYNC) {
        synced--;
    }
    narrow_by_inode(&search, positions, history_node(history, 1),
                    g_hash_table_lookup(tree->entries, "/"));
    const char *culprit = arena_take(judgement->arena, search.culprit);
    const Checkpoint *sync = history_checkpoint(history, synced);
    uint32_t pause = last_pause(history, positions);
    if (pause) {
        return (Complaint){
            "/", .found = pause >= sync->begin
                              ? NULL
                              : arena_printf(judgement->arena,
                                             "the metadata is older than the sync of line %u",
                                             sync->line)};
    }
    if (!culprit) {
        return (Complaint){"/", .found = "the metadata is that in the middle of an operation"};
    }
    return (Complaint){
        culprit,
        .found = arena_printf(
            judgement->arena,
            "%s after no prefix of the operations that explains the entries before it",
            g_hash_table_contains(tree->entries, culprit) ? "it is like this" : "it is absent")};
}
