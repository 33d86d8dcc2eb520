/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/diff.h"

#include "classifier/tree-index.h"

static const ByteChange *first_difference(Arena *arena, const Entry *old, const Entry *new,
                                          Contents *contents)
{
    uint64_t size =
        contents && old->content && new->content ? (uint64_t)MIN(old->size, new->size) : 0;
    uint8_t bytes[2];
    uint64_t at = size ? contents_compare(contents, (const char *[]){old->content, new->content}, 0,
                                          size, bytes)
                       : 0;

    return at < size ? ARENA_NEW(arena, ByteChange, at, {bytes[0], bytes[1]}) : NULL;
}

Diff diff_trees(Arena *arena, Tree before, Tree after, Contents *contents)
{
    g_autoptr(Arena) scratch = arena_new();
    GHashTable *old_entries = tree_index(scratch, before).entries,
               *new_entries = tree_index(scratch, after).entries;
    Diff diff = {0};

    EACH(entry, after) {
        const Entry *old = g_hash_table_lookup(old_entries, entry->path);
        Difference difference = {entry->path, .change = old ? PATH_CHANGED : PATH_ADDED};

        for (Field field = 0; old && field < FIELD_COUNT; field++) {
            if (!values_equal(entry_value(old, field), entry_value(entry, field))) {
                LIST_ADD(arena, difference.fields,
                         {field, {entry_value(old, field), entry_value(entry, field)}});
            }
        }
        if (!old || difference.fields.count) {
            difference.first_difference =
                old ? first_difference(arena, old, entry, contents) : NULL;
            LIST_ADD(arena, diff, difference);
        }
    }
    EACH(entry, before) {
        if (!g_hash_table_contains(new_entries, entry->path)) {
            LIST_ADD(arena, diff, {entry->path, .change = PATH_REMOVED});
        }
    }
    return diff;
}
