#include "tracer/inodes.h"

struct Inodes {
    const History *history;
    EventSink *emit;
    void *data;
    GHashTable *nodes;    /* the guest's inode number -> the Node that has it now */
    GHashTable *relinked; /* the nodes whose names changed since their links were counted */
    GHashTable *walked;   /* during a walk: the directories and the names that it has met */
    const Node *last;
};

Inodes *inodes_new(const History *history, EventSink *emit, void *data)
{
    Inodes inodes = {history,
                     emit,
                     data,
                     g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                     g_hash_table_new(NULL, NULL),
                     g_hash_table_new(NULL, NULL),
                     NULL};

    return g_memdup2(&inodes, sizeof inodes);
}

void inodes_free(Inodes *inodes)
{
    g_hash_table_unref(inodes->nodes);
    g_hash_table_unref(inodes->relinked);
    g_hash_table_unref(inodes->walked);
    g_free(inodes);
}

Node *inodes_node(const Inodes *inodes, uint64_t inode)
{
    return g_hash_table_lookup(inodes->nodes, &inode);
}

static void set_field(Inodes *inodes, const Node *node, const char *key, json_t *new_value)
{
    g_autoptr(json_t) value = new_value;

    if (!json_equal(value, history_field_at(node, key, UINT32_MAX))) {
        inodes->emit(inodes->data, json_pack("{si s{sO}}", "node", node->id, "set", key, value));
    }
}

void inodes_set_name(Inodes *inodes, const Node *directory, const char *text, Node *node)
{
    Node *old = history_named_at(inodes->history, g_hash_table_lookup(directory->entries, text),
                                 UINT32_MAX);

    if (old != node) {
        inodes->emit(inodes->data, json_pack("{si ss si}", "in", directory->id, "name", text,
                                             "node", node ? node->id : 0));
        g_hash_table_add(inodes->relinked, old ? old : node);
        g_hash_table_add(inodes->relinked, node ? node : old);
    }
}

void inodes_count_links(Inodes *inodes)
{
    g_autoptr(GList) nodes = g_hash_table_get_keys(inodes->relinked);

    for (const GList *item = nodes; item; item = item->next) {
        const Node *node = item->data;
        json_int_t links = 0;

        for (unsigned i = 0; i < node->names->len; i++) {
            links += history_named_at(inodes->history, node->names->pdata[i], UINT32_MAX) == node;
        }
        set_field(inodes, node, "links", json_integer(links));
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
static Node *find_node(const Inodes *inodes, const json_t *entry, const WireInode *inode)
{
    Node *node = inodes_node(inodes, inode->inode);
    const char *slash = strrchr(json_text(entry, "path"), '/');
    const Node *directory = slash ? inodes_node(inodes, inode->parent) : NULL;

    /* A walk opens only what the guest does not know by its number, which may be a new one. */
    if (directory && slash[1] && inode->attributes.known) {
        node = history_named_at(inodes->history, g_hash_table_lookup(directory->entries, slash + 1),
                                UINT32_MAX);
    } else if (node && inode->created &&
               !json_integer_value(history_field_at(node, "links", UINT32_MAX))) {
        return NULL;
    }
    return node && json_equal(json_object_get(entry, "type"),
                              history_field_at(node, "type", UINT32_MAX))
               ? node
               : NULL;
}

static json_t *news_of(const Node *node, const json_t *entry, const WireInode *inode)
{
    json_t *news = json_object();

    for (const Field *field = history_fields; field->name; field++) {
        json_t *value = json_object_get(entry, field->name),
               *old = node ? history_field_at(node, field->name, UINT32_MAX) : NULL;

        if (field->attribute ? inode->attributes.known && !history_values_equal(value, old)
                             : value && !json_equal(value, old)) {
            json_object_set_new(news, field->name, value ? json_incref(value) : json_integer(0));
        }
    }
    return news;
}

void inodes_add_entry(Inodes *inodes, const json_t *entry, const WireInode *inode)
{
    Node *node = find_node(inodes, entry, inode);
    g_autoptr(json_t) news = news_of(node, entry, inode);
    uint32_t id = node ? node->id : inodes->history->nodes->len + 1;

    if (json_object_size(news)) {
        inodes->emit(inodes->data, json_pack("{si sO}", "node", id, "set", news));
    }
    inodes->last = node = history_node(inodes->history, id);
    g_hash_table_insert(inodes->nodes, g_memdup2(&inode->inode, sizeof inode->inode), node);
    if (json_object_get(entry, "path")) {
        place_walked(inodes, node, json_text(entry, "path"), inode->parent);
    }
}

void inodes_end_walk(Inodes *inodes)
{
    for (unsigned i = 0; i < inodes->history->nodes->len; i++) {
        const Node *directory = inodes->history->nodes->pdata[i];
        g_autoptr(GList) names = g_hash_table_contains(inodes->walked, directory)
                                     ? g_hash_table_get_values(directory->entries)
                                     : NULL;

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
        set_field(inodes, inodes->last, "target", json_string(target));
    }
}
