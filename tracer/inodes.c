/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/inodes.h"

struct Inodes {
    History *history;
    GHashTable *nodes;    /* the guest's inode number -> the Node that has it now */
    GHashTable *relinked; /* the nodes whose names changed since their links were counted */
    GHashTable *walked;   /* during a walk: the directories and the names that it has met */
    const Node *last;
};

#define TABLE(...) \
    ARENA_KEEP(history->arena, g_hash_table_new_full(__VA_ARGS__, NULL), g_hash_table_unref)

Inodes *inodes_new(History *history)
{
    return ARENA_NEW(history->arena, Inodes, history, TABLE(g_int64_hash, g_int64_equal, g_free),
                     TABLE(NULL, NULL, NULL), TABLE(NULL, NULL, NULL), NULL);
}

Node *inodes_node(const Inodes *inodes, uint64_t inode)
{
    return g_hash_table_lookup(inodes->nodes, &inode);
}

static void set_field(Inodes *inodes, const Node *node, Field field, Value value)
{
    HistoryEvent event = {HISTORY_SET, .node = node->id};

    if (!values_equal(value, history_field_at(node, field, UINT32_MAX))) {
        LIST_ADD(inodes->history->arena, event.set, {field, value});
        history_apply(inodes->history, &event);
    }
}

void inodes_set_name(Inodes *inodes, const Node *directory, const char *text, Node *node)
{
    Node *old = history_named_at(inodes->history, g_hash_table_lookup(directory->entries, text),
                                 UINT32_MAX);

    if (old != node) {
        history_apply(inodes->history, &(HistoryEvent){HISTORY_NAME, node ? node->id : 0,
                                                       directory->id, .text = text});
        g_hash_table_add(inodes->relinked, old ? old : node);
        g_hash_table_add(inodes->relinked, node ? node : old);
    }
}

void inodes_count_links(Inodes *inodes)
{
    g_autoptr(GList) nodes = g_hash_table_get_keys(inodes->relinked);

    for (const GList *item = nodes; item; item = item->next) {
        const Node *node = item->data;
        int64_t links = 0;

        for (unsigned i = 0; i < node->names->len; i++) {
            links += history_named_at(inodes->history, node->names->pdata[i], UINT32_MAX) == node;
        }
        set_field(inodes, node, FIELD_LINKS, (Value){VALUE_NUMBER, .number = links});
    }
    g_hash_table_remove_all(inodes->relinked);
}

static void place_walked(Inodes *inodes, Node *node, const char *path, uint64_t parent)
{
    const Node *directory = inodes_node(inodes, parent);
    const char *slash = strrchr(path, '/');

    g_hash_table_add(inodes->walked, node);
    if (directory && slash && slash[1]) {
        inodes_set_name(inodes, directory, slash + 1, node);
        g_hash_table_add(inodes->walked, g_hash_table_lookup(directory->entries, slash + 1));
    }
}

/* Returns NULL if the inode is a new one, whatever its number. */
static Node *find_node(const Inodes *inodes, const Entry *entry, const WireInode *inode)
{
    Node *node = inodes_node(inodes, inode->inode);
    const char *slash = entry->path ? strrchr(entry->path, '/') : NULL;
    const Node *directory = slash ? inodes_node(inodes, inode->parent) : NULL;

    /* A walk opens only what the guest does not know by its number, which may be a new one. */
    if (directory && slash[1] && inode->attributes.known) {
        node = history_named_at(inodes->history, g_hash_table_lookup(directory->entries, slash + 1),
                                UINT32_MAX);
    } else if (node && inode->created &&
               (inode->in_flux & FLUX_NUMBER ||
                !value_number(history_field_at(node, FIELD_LINKS, UINT32_MAX)))) {
        return NULL;
    }
    return node && values_equal(entry_value(entry, FIELD_TYPE),
                                history_field_at(node, FIELD_TYPE, UINT32_MAX))
               ? node
               : NULL;
}

/* What a call has done counts once it has returned, whoever has seen it earlier. */
static bool is_in_flux(Field field, unsigned flux)
{
    if (field == FIELD_BLOCKS || field == FIELD_MTIME) {
        return flux & (FLUX_SIZE | FLUX_ATTRIBUTES);
    }
    return field == FIELD_SIZE
               ? flux & FLUX_SIZE
               : flux & FLUX_ATTRIBUTES &&
                     (fields[field].changes == CHANGES_BY_CALL || field == FIELD_ATIME);
}

void inodes_pass_through(Inodes *inodes, const Node *node, int64_t least, int64_t most)
{
    Value size = history_field_at(node, FIELD_SIZE, UINT32_MAX),
          links = history_field_at(node, FIELD_NLINK, UINT32_MAX);

    if (g_strcmp0(value_string(history_field_at(node, FIELD_TYPE, UINT32_MAX)), "dir") == 0) {
        set_field(inodes, node, FIELD_NLINK,
                  (Value){VALUE_NUMBER, .number = value_number(links) - 1});
        set_field(inodes, node, FIELD_NLINK, links);
    } else {
        set_field(inodes, node, FIELD_SIZE,
                  (Value){VALUE_NUMBER, .number = CLAMP(value_number(size), least, most)});
    }
}

void inodes_add_entry(Inodes *inodes, const Entry *entry, const WireInode *inode)
{
    Node *node = find_node(inodes, entry, inode);
    HistoryEvent news = {HISTORY_SET, .node = node ? node->id : inodes->history->nodes->len + 1};

    for (Field field = 0; field < FIELD_COUNT; field++) {
        Value value = entry_value(entry, field),
              old = history_value_at(node ? node->fields[field] : NULL, UINT32_MAX);

        if (node && is_in_flux(field, inode->in_flux)) {
            continue;
        }
        if (fields[field].attribute
                ? inode->attributes.known && !history_values_equal(value, old)
                : fields[field].changes && value.kind && !values_equal(value, old)) {
            LIST_ADD(inodes->history->arena, news.set,
                     {field, value.kind ? value : (Value){VALUE_NUMBER, .number = 0}});
        }
    }
    if (news.set.count) {
        history_apply(inodes->history, &news);
    }
    inodes->last = node = history_node(inodes->history, news.node);
    g_hash_table_insert(inodes->nodes, g_memdup2(&inode->inode, sizeof inode->inode), node);
    if (entry->path) {
        place_walked(inodes, node, entry->path, inode->parent);
    }
}

/* A directory may have gone with all that was in it, as a subvolume does. */
void inodes_end_walk(Inodes *inodes)
{
    for (unsigned i = 0; i < inodes->history->nodes->len; i++) {
        const Node *directory = inodes->history->nodes->pdata[i];
        g_autoptr(GList) names = g_hash_table_get_values(directory->entries);

        for (const GList *name = names; name; name = name->next) {
            if (!g_hash_table_contains(inodes->walked, name->data)) {
                inodes_set_name(inodes, directory, ((Name *)name->data)->text, NULL);
            }
        }
    }
    inodes_count_links(inodes);
    g_hash_table_remove_all(inodes->walked);
}

void inodes_set_target(Inodes *inodes, const char *target)
{
    if (inodes->last) {
        set_field(inodes, inodes->last, FIELD_TARGET, value_of_text(target));
    }
}
