#include "classifier/tree.h"

void tree_index(Tree *index, const json_t *tree)
{
    json_t *entry;
    size_t i;

    index->entries = g_hash_table_new(g_str_hash, g_str_equal);
    index->children =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    json_array_foreach(tree, i, entry) {
        const char *path = json_text(entry, "path"), *slash = strrchr(path, '/');

        if (!slash || !g_hash_table_insert(index->entries, (gpointer)path, entry) || !slash[1]) {
            continue;
        }
        char *parent = g_strndup(path, MAX(slash - path, 1));
        GPtrArray *siblings = g_hash_table_lookup(index->children, parent);
        siblings = siblings ? g_ptr_array_ref(siblings) : g_ptr_array_new();
        g_ptr_array_add(siblings, entry);
        g_hash_table_replace(index->children, parent, siblings);
    }
}

void tree_clear(Tree *index)
{
    g_hash_table_unref(index->entries);
    g_hash_table_unref(index->children);
}
