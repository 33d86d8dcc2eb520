/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/audit.h"

#include "formats/canonical.h"
#include "model/bytes.h"

#include <inttypes.h>

typedef struct {
    const History *history;
    Bytes *bytes;
    GHashTable *nodes; /* by the paths of the live tree */
} Audit;

/* The kernel changes the others by itself, or they follow from the names. */
static bool is_recorded(Field field, const Node *node, bool is_file)
{
    return field == FIELD_MTIME ? !node->dirty->len && is_file
           : field == FIELD_SIZE
               ? is_file
               : fields[field].changes == CHANGES_NEVER || fields[field].changes == CHANGES_BY_CALL;
}

static char *compare_fields(const Node *node, const Entry *entry)
{
    for (Field field = 0; field < FIELD_COUNT; field++) {
        Value recorded = history_field_at(node, field, UINT32_MAX),
              live = entry_value(entry, field);

        if (is_recorded(field, node, entry->content) && !history_values_equal(recorded, live)) {
            g_autofree char *was = value_text(recorded, false), *is = value_text(live, false);

            return g_strdup_printf("has %s %s, and not %s", field_names[field], is, was);
        }
    }
    return NULL;
}

static char *compare_content(const Audit *audit, const Node *node, const Entry *entry)
{
    uint32_t end = audit->history->position;
    Floor now = {0, (uint64_t)entry->size, &(Checkpoint){end, .begin = end}, end, false};
    Misfit misfit;

    return !entry->content || bytes_fit(audit->bytes, node, entry->content, &now, 1, end, &misfit)
               ? NULL
               : g_strdup_printf("has 0x%02x at byte %" PRIu64 ", and not 0x%02x", misfit.found,
                                 misfit.at, misfit.expected);
}

static const Node *node_at(const Audit *audit, const char *path)
{
    const char *slash = strrchr(path, '/');

    if (!slash || !slash[1]) {
        return history_node(audit->history, 1);
    }
    g_autofree char *parent = g_strndup(path, MAX(slash - path, 1));
    const Node *directory = g_hash_table_lookup(audit->nodes, parent);
    return directory
               ? history_named_at(audit->history,
                                  g_hash_table_lookup(directory->entries, slash + 1), UINT32_MAX)
               : NULL;
}

static char *find_vanished(const Audit *audit, const char *path)
{
    g_autoptr(GList) names = history_names_in(g_hash_table_lookup(audit->nodes, path));

    for (const GList *item = names; item; item = item->next) {
        const Name *name = item->data;
        g_autofree char *inner =
            g_strconcat(g_str_equal(path, "/") ? "" : path, "/", name->text, NULL);

        if (history_named_at(audit->history, name, UINT32_MAX) &&
            !g_hash_table_contains(audit->nodes, inner) && !history_hides(audit->history, inner)) {
            return g_strdup_printf("%s is gone", inner);
        }
    }
    return NULL;
}

char *audit_history(const History *history, Contents *contents, Tree tree)
{
    g_autoptr(Bytes) bytes = bytes_new(contents);
    g_autoptr(GHashTable) nodes = g_hash_table_new(g_str_hash, g_str_equal);
    Audit audit = {history, bytes, nodes};
    char *difference = NULL;

    EACH(entry, tree) {
        const char *path = entry->path;

        if (history_hides(history, path)) {
            continue;
        }

        const Node *node = node_at(&audit, path);
        g_autofree char *how = node ? compare_fields(node, entry) : g_strdup("has appeared");

        if (how || (how = compare_content(&audit, node, entry))) {
            return g_strdup_printf("%s %s", path, how);
        }
        g_hash_table_insert(nodes, (gpointer)path, (gpointer)node);
    }
    for (size_t i = 0; i < tree.count && !difference; i++) {
        difference =
            history_hides(history, tree.at[i].path) ? NULL : find_vanished(&audit, tree.at[i].path);
    }
    return difference;
}
