/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Undoes a file's operations from the last to the first. Each explains as many of the bytes that
 * are still unexplained as it can, which never makes it harder for an earlier one. What is left in
 * the end must be as it was synced. So one pass decides it, with no search.
 */
#include "classifier/intervals.h"
#include "classifier/prefix.h"
#include "common/search.h"

#include <inttypes.h>

typedef struct {
    Contents *contents;
    const char *content;
    uint64_t size;
    GArray *unexplained;
    bool reached; /* a later operation can have made the file this long */
    bool sized;   /* and a truncation has made all earlier sizes irrelevant */
} Undoing;

/* Returns the first unexplained byte from @start on that is not zero, or the size. */
static uint64_t first_nonzero(const Undoing *file, uint64_t start)
{
    uint8_t bytes[2];

    for (unsigned i = intervals_from(file->unexplained, start); i < file->unexplained->len; i++) {
        Interval part = interval_at(file->unexplained, i);
        uint64_t at = contents_compare(file->contents, (const char *[]){file->content, NULL},
                                       MAX(part.start, start), part.end, bytes);

        if (at < part.end) {
            return at;
        }
    }
    return file->size;
}

/* Returns an unexplained byte that is not as it was at @sync, or the size. */
static uint64_t find_unsynced(const Undoing *file, const Judgement *judgement, const Node *node,
                              const Checkpoint *sync)
{
    g_autofree Floor *floors = g_new(Floor, file->unexplained->len);
    Misfit misfit;

    for (unsigned i = 0; i < file->unexplained->len; i++) {
        Interval part = interval_at(file->unexplained, i);

        floors[i] = (Floor){part.start, part.end, sync, sync->position, false};
    }
    return bytes_fit(judgement->bytes, node, file->content, floors, file->unexplained->len,
                     sync->position, &misfit)
               ? file->size
               : misfit.at;
}

static void undo_write(Undoing *file, const Dirty *write)
{
    uint64_t end = MIN(write->end, file->size);
    g_autoptr(GArray) parts = intervals_within(file->unexplained, write->start, end);

    for (unsigned i = 0; i < parts->len && interval_at(parts, i).start < end; i++) {
        Interval part = interval_at(parts, i);
        uint64_t at = contents_compare_bytes(file->contents, file->content, part.start, part.end,
                                             write->data, part.start - write->start);

        end = at < part.end ? at : end;
    }
    intervals_remove(file->unexplained, write->start, end);
    file->reached |= write->start < end && end == file->size;
}

static void undo_truncation(Undoing *file, uint64_t size)
{
    if ((file->sized || size == file->size || (file->reached && size < file->size)) &&
        first_nonzero(file, size) == file->size) {
        intervals_remove(file->unexplained, size, UINT64_MAX);
        file->sized = true;
    }
}

/* The criterion knows no fallocate and no mapping, so these may leave anything where they act. */
static void undo_other(Undoing *file, const Node *node, const Dirty *dirty)
{
    intervals_remove(file->unexplained, dirty->start, dirty->end);
    file->reached |=
        file->size <= (uint64_t)value_number(history_field_at(node, FIELD_SIZE, dirty->position));
    file->sized |= dirty->end >= INT64_MAX;
}

/* Returns why @entry cannot be @node, or NULL. */
static char *explain(const Judgement *judgement, const Node *node, const Entry *entry)
{
    const Checkpoint *sync =
        promise_of_facet(judgement->promises, node, FACET_DATA, judgement->passed);
    uint64_t size = (uint64_t)entry->size;
    g_autoptr(GArray) unexplained = intervals_new(0, size);
    Undoing file = {judgement->contents, entry->content, size, unexplained, false, false};
    uint64_t synced_size =
        sync ? (uint64_t)value_number(history_field_at(node, FIELD_SIZE, sync->begin)) : 0;
    uint32_t overlapping = sync ? breach_settled(judgement, sync) : 0;

    for (uint32_t i = count_up_to(node->dirty, judgement->ceiling),
                  first = count_up_to(node->dirty, sync ? sync->begin : 0);
         i-- > first;) {
        const Dirty *dirty = &g_array_index(node->dirty, Dirty, i);

        /* What another process did during the sync may be in the content that was read after it. */
        if (dirty->by == BY_OTHER || dirty->position <= overlapping) {
            undo_other(&file, node, dirty);
        } else if (dirty->by == BY_WRITE) {
            undo_write(&file, dirty);
        } else {
            undo_truncation(&file, dirty->start);
        }
    }
    uint64_t at = sync ? find_unsynced(&file, judgement, node, sync) : first_nonzero(&file, 0);
    if (at < size) {
        return g_strdup_printf(
            "no prefixes of its writes since its last sync leave byte %" PRIu64 " as it is", at);
    }
    return file.sized || synced_size == size || (file.reached && synced_size < size)
               ? NULL
               : g_strdup_printf(
                     "no prefixes of its writes since its last sync leave it with size %" PRIu64,
                     size);
}

/* Returns the inodes that @entry's name has stood for in any of @directories. */
static GPtrArray *candidates(const Judgement *judgement, const GPtrArray *directories,
                             const Entry *entry)
{
    GPtrArray *nodes = g_ptr_array_new();

    for (unsigned i = 0; i < directories->len; i++) {
        const Name *name =
            g_hash_table_lookup(((Node *)directories->pdata[i])->entries, entry_name(entry));

        for (uint32_t j = name ? count_up_to(name->changes, judgement->ceiling) : 0; j--;) {
            Node *node = history_named_by(judgement->history, name, j);

            if (node &&
                values_equal(history_field_at(node, FIELD_TYPE, UINT32_MAX),
                             entry_value(entry, FIELD_TYPE)) &&
                !g_ptr_array_find(nodes, node, NULL)) {
                g_ptr_array_add(nodes, node);
            }
        }
    }
    return nodes;
}

static Complaint judge_file(const Judgement *judgement, const GPtrArray *nodes, const Entry *entry)
{
    Complaint first = {.path = entry->path};

    for (unsigned i = 0; i < nodes->len; i++) {
        const char *reason =
            arena_take(judgement->arena, explain(judgement, nodes->pdata[i], entry));

        if (!reason) {
            return (Complaint){NULL};
        }
        first.found = first.found ? first.found : reason;
    }
    return first;
}

static Complaint judge_directory(const Judgement *judgement, const TreeIndex *tree,
                                 const GPtrArray *directories, const char *path)
{
    const GPtrArray *children = g_hash_table_lookup(tree->children, path);
    Complaint breach = {NULL};

    for (unsigned i = 0; children && i < children->len && !breach.found; i++) {
        const Entry *entry = children->pdata[i];
        g_autoptr(GPtrArray) nodes = candidates(judgement, directories, entry);

        breach = entry->content ? judge_file(judgement, nodes, entry)
                                : judge_directory(judgement, tree, nodes, entry->path);
    }
    return breach;
}

Complaint write_prefix_judge(const Judgement *judgement, const TreeIndex *tree)
{
    g_autoptr(GPtrArray) root = g_ptr_array_new();

    g_ptr_array_add(root, history_node(judgement->history, 1));
    return judge_directory(judgement, tree, root, "/");
}
