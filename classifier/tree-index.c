/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/tree-index.h"

TreeIndex tree_index(Arena *arena, Tree tree)
{
    TreeIndex index = {
        ARENA_KEEP(arena, g_hash_table_new(g_str_hash, g_str_equal), g_hash_table_unref),
        ARENA_KEEP(arena,
                   g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                         (GDestroyNotify)g_ptr_array_unref),
                   g_hash_table_unref)};

    EACH(entry, tree) {
        const char *slash = strrchr(entry->path, '/');

        if (!slash || !g_hash_table_insert(index.entries, (gpointer)entry->path, entry) ||
            !slash[1]) {
            continue;
        }
        char *parent = g_strndup(entry->path, MAX(slash - entry->path, 1));
        GPtrArray *siblings = g_hash_table_lookup(index.children, parent);
        siblings = siblings ? g_ptr_array_ref(siblings) : g_ptr_array_new();
        g_ptr_array_add(siblings, entry);
        g_hash_table_replace(index.children, parent, siblings);
    }
    return index;
}
