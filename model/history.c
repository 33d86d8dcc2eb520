#include "model/history.h"

#include "common/file.h"
#include "common/search.h"
#include "guest/initramfs/protocol.h"

#define MAX_PATH_DEPTH 4096

const Field history_fields[] = {
    {"type", FIELD_FIXED, false},         {"target", FIELD_FIXED, false},
    {"device", FIELD_FIXED, false},       {"mode", FIELD_METADATA, false},
    {"uid", FIELD_METADATA, false},       {"gid", FIELD_METADATA, false},
    {"xattrs", FIELD_METADATA, false},    {"flags", FIELD_METADATA, true},
    {"project", FIELD_METADATA, true},    {"extsize", FIELD_METADATA, true},
    {"cowextsize", FIELD_METADATA, true}, {"nocompress", FIELD_HINT, true},
    {"size", FIELD_OTHER, false},         {"nlink", FIELD_OTHER, false},
    {"blocks", FIELD_OTHER, false},       {"atime", FIELD_OTHER, false},
    {"mtime", FIELD_OTHER, false},        {"content", FIELD_OTHER, false},
    {NULL, FIELD_OTHER, false},
};

static void change_clear(gpointer data)
{
    json_decref(((Change *)data)->value);
}

static GArray *changes_new(void)
{
    GArray *changes = g_array_new(FALSE, FALSE, sizeof(Change));

    g_array_set_clear_func(changes, change_clear);
    return changes;
}

static void name_free(gpointer data)
{
    Name *name = data;

    g_free(name->text);
    g_array_unref(name->changes);
    g_free(name);
}

static void node_free(gpointer data)
{
    Node *node = data;

    g_hash_table_unref(node->fields);
    g_hash_table_unref(node->entries);
    g_ptr_array_unref(node->names);
    g_array_unref(node->dirty);
    g_array_unref(node->seen);
    g_array_unref(node->namings);
    g_free(node);
}

static void checkpoint_clear(gpointer data)
{
    json_decref(((Checkpoint *)data)->event);
}

History *history_new(void)
{
    History *history = g_new0(History, 1);

    history->nodes = g_ptr_array_new_with_free_func(node_free);
    history->checkpoints = g_array_new(FALSE, FALSE, sizeof(Checkpoint));
    g_array_set_clear_func(history->checkpoints, checkpoint_clear);
    history->step_ends = g_array_new(FALSE, TRUE, sizeof(uint32_t));
    g_array_set_size(history->step_ends, 1);
    history->pauses = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    history->namings = g_array_new(FALSE, FALSE, sizeof(Naming));
    history->remarks = json_array();
    history->exact = true;
    return history;
}

void history_free(History *history)
{
    g_ptr_array_unref(history->nodes);
    g_array_unref(history->checkpoints);
    g_array_unref(history->step_ends);
    g_array_unref(history->pauses);
    g_array_unref(history->namings);
    json_decref(history->remarks);
    g_free(history->complaint);
    g_free(history);
}

Node *history_node(const History *history, int64_t id)
{
    return id >= 1 && id <= history->nodes->len ? history->nodes->pdata[id - 1] : NULL;
}

static Node *add_node(History *history)
{
    Node *node = g_new(Node, 1);

    *node = (Node){
        .id = history->nodes->len + 1,
        .born = history->position,
        .fields =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_array_unref),
        .entries = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, name_free),
        .names = g_ptr_array_new(),
        .dirty = g_array_new(FALSE, FALSE, sizeof(Dirty)),
        .seen = g_array_new(FALSE, FALSE, sizeof(Dirty)),
        .namings = g_array_new(FALSE, FALSE, sizeof(Naming)),
    };
    g_ptr_array_add(history->nodes, node);
    return node;
}

static void add_change(const History *history, GArray *changes, json_t *value)
{
    g_array_append_vals(changes, &(Change){history->position, json_incref(value)}, 1);
}

static bool set_fields(History *history, int64_t id, json_t *fields)
{
    Node *node = id == history->nodes->len + 1 ? add_node(history) : history_node(history, id);
    const char *key;
    json_t *value;

    if (!node) {
        return false;
    }
    json_object_foreach(fields, key, value) {
        if (!g_hash_table_contains(node->fields, key)) {
            g_hash_table_insert(node->fields, g_strdup(key), changes_new());
        }
        add_change(history, g_hash_table_lookup(node->fields, key), value);
    }
    return true;
}

static bool set_name(const History *history, Node *directory, const char *text, json_t *id)
{
    Node *node = history_node(history, json_integer_value(id));

    if (!directory || !json_is_integer(id) || (!node && json_integer_value(id))) {
        return false;
    }
    Name *name = g_hash_table_lookup(directory->entries, text);
    if (!name) {
        name = g_memdup2(&(Name){directory, g_strdup(text), changes_new()}, sizeof(Name));
        g_hash_table_insert(directory->entries, name->text, name);
    }
    add_change(history, name->changes, id);
    g_array_append_vals(directory->namings, &(Naming){history->position, name}, 1);
    g_array_append_vals(history->namings, &(Naming){history->position, name}, 1);
    if (node && !g_ptr_array_find(node->names, name, NULL)) {
        g_ptr_array_add(node->names, name);
    }
    return true;
}

/* Calls may overlap, so one that ends late holds back those that began after it. */
static bool end_step(History *history, int64_t step)
{
    GArray *ends = history->step_ends;

    if (step < 1 || step > ends->len + 1024) {
        return false;
    }
    g_array_set_size(ends, MAX(ends->len, (unsigned)step + 1));
    for (unsigned i = (unsigned)step; i < ends->len; i++) {
        g_array_index(ends, uint32_t, i) = history->position;
    }
    return true;
}

static bool add_dirty(History *history, Node *node, const json_t *event)
{
    const char *by = json_text(event, "by"), *leaves = json_text(event, "leaves");
    bool is_seen = json_flag(event, "seen");
    Dirty dirty = {.position = history->position,
                   .start = (uint64_t)json_int(event, "from"),
                   .end = (uint64_t)json_int(event, "to"),
                   .reserved = (uint64_t)json_int(event, "reserved")};
    bool has_data = hash_parse(json_text(event, "data"), &dirty.data);

    dirty.by = has_data ? BY_WRITE : g_str_equal(by, "truncation") ? BY_TRUNCATION : BY_OTHER;
    dirty.leaves = has_data ? LEAVES_BYTES
                   : is_seen || dirty.by == BY_TRUNCATION || g_str_equal(leaves, "zeroes")
                       ? LEAVES_ZEROES
                   : g_str_equal(leaves, "seen") ? LEAVES_SEEN
                                                 : LEAVES_UNKNOWN;
    history->lacks_data |= !is_seen && dirty.by == BY_OTHER && !g_str_equal(by, "other");
    g_array_append_val(is_seen ? node->seen : node->dirty, dirty);
    return (dirty.start | dirty.end) <= INT64_MAX &&
           (!has_data || dirty.end - dirty.start <= WIRE_MAX_WRITE);
}

bool history_apply(History *history, json_t *event)
{
    Node *node = history_node(history, json_int(event, "node"));
    int64_t begin = json_int(event, "begin");

    history->position++;
    if (json_object_get(event, "set")) {
        return set_fields(history, json_int(event, "node"), json_object_get(event, "set"));
    }
    if (json_object_get(event, "name")) {
        return set_name(history, history_node(history, json_int(event, "in")),
                        json_text(event, "name"), json_object_get(event, "node"));
    }
    if (json_object_get(event, "from") && node) {
        return add_dirty(history, node, event);
    }
    if (json_object_get(event, "complaint") && !history->complaint) {
        history->complaint = g_strdup(json_text(event, "complaint"));
        return true;
    }
    if (json_is_string(json_object_get(event, "remark"))) {
        return json_array_append(history->remarks, json_object_get(event, "remark")) == 0;
    }
    g_array_append_val(history->pauses, history->position);
    if (json_object_get(event, "checkpoint") && begin >= 0 && begin < history->position) {
        g_array_append_vals(history->checkpoints,
                            &(Checkpoint){history->position, (uint32_t)begin, json_incref(event)},
                            1);
        return true;
    }
    return end_step(history, json_int(event, "step"));
}

History *history_load(const char *path, GError **error)
{
    g_autoptr(History) history = history_new();
    g_autoptr(FILE) file = fopen(path, "re");
    g_autofree char *line = NULL;
    size_t capacity = 0;
    unsigned number = 0;
    bool ok = true;

    if (!file) {
        fail_input(error, "%s: %s; trace the test again", path, g_strerror(errno));
        return NULL;
    }
    while (ok && getline(&line, &capacity, file) > 0) {
        g_autoptr(json_t) event = json_loads(line, 0, NULL);

        ok = ++number == 1 ? json_int(event, "format") == HISTORY_FORMAT
                           : history_apply(history, event);
        history->exact = number == 1 ? json_flag(event, "exact") : history->exact;
    }
    unsigned count = history->checkpoints->len;
    if (!ok || !history->nodes->len || count < 2 ||
        !g_str_equal(json_text(history_checkpoint(history, count - 1)->event, "checkpoint"),
                     "end")) {
        fail_input(error, "%s:%u: is damaged, or of another format; trace the test again", path,
                   number);
        return NULL;
    }
    return g_steal_pointer(&history);
}

json_t *history_value_at(const GArray *changes, uint32_t position)
{
    uint32_t count = count_up_to(changes, position);

    return count ? g_array_index(changes, Change, count - 1).value : NULL;
}

json_t *history_field_at(const Node *node, const char *field, uint32_t position)
{
    return history_value_at(g_hash_table_lookup(node->fields, field), position);
}

Node *history_named_at(const History *history, const Name *name, uint32_t position)
{
    return name ? history_node(history,
                               json_integer_value(history_value_at(name->changes, position)))
                : NULL;
}

static bool is_none(const json_t *value)
{
    return !value || (json_is_integer(value) && json_integer_value(value) == 0);
}

bool history_values_equal(const json_t *a, const json_t *b)
{
    return json_equal(a, b) || (is_none(a) && is_none(b));
}

char *history_value_text(const json_t *value)
{
    return !value                  ? g_strdup("none")
           : json_is_string(value) ? g_strdup(json_string_value(value))
                                   : json_dumps(value, JSON_ENCODE_ANY | JSON_SORT_KEYS);
}

/* A call that was under way at a checkpoint may have shown in what was read there. */
uint32_t history_ceiling(const History *history, uint32_t passed, uint32_t steps)
{
    const Checkpoint *checkpoint = history_checkpoint(history, passed);
    uint64_t begun = MAX(steps, (uint64_t)json_int(checkpoint->event, "steps"));

    return MAX(checkpoint->position, g_array_index(history->step_ends, uint32_t,
                                                   MIN(begun, history->step_ends->len - 1)));
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strcmp(((const Name *)a)->text, ((const Name *)b)->text);
}

GList *history_names_in(const Node *directory)
{
    return g_list_sort(g_hash_table_get_values(directory->entries), compare_names);
}

char *history_path_at(const History *history, const Node *node, uint32_t position)
{
    g_autoptr(GString) path = g_string_new(NULL);

    for (int depth = 0; node->id != 1; depth++) {
        const Name *name = NULL;

        for (unsigned i = node->names->len; i--;) {
            name = history_named_at(history, node->names->pdata[i], position) == node
                       ? node->names->pdata[i]
                       : name;
        }
        if (!name || depth == MAX_PATH_DEPTH) {
            return NULL;
        }
        g_string_prepend_c(g_string_prepend(path, name->text), '/');
        node = name->directory;
    }
    return g_strdup(path->len ? path->str : "/");
}
