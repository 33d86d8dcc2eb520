#include "classifier/diff.h"

static json_t *by_path(const json_t *tree)
{
    json_t *entries = json_object(), *entry;
    size_t index;

    json_array_foreach(tree, index, entry) {
        json_object_set(entries, json_text(entry, "path"), entry);
    }
    return entries;
}

static json_t *changed_fields(json_t *before, json_t *after)
{
    g_autoptr(json_t) keys = json_copy(after);
    json_t *fields = json_object(), *unused;
    const char *key;

    json_object_update_missing(keys, before);
    json_object_foreach(keys, key, unused) {
        json_t *old = json_object_get(before, key), *new = json_object_get(after, key);

        if (!json_equal(old, new)) {
            json_object_set_new(fields, key, json_pack("[O?O?]", old, new));
        }
    }
    return fields;
}

static json_t *first_difference(const json_t *before, const json_t *after, Contents *contents)
{
    const char *names[] = {json_text(before, "content"), json_text(after, "content")};
    uint64_t size = *names[0] && *names[1]
                        ? (uint64_t)MIN(json_int(before, "size"), json_int(after, "size"))
                        : 0;
    uint8_t bytes[2];
    uint64_t at = size ? contents_compare(contents, names, 0, size, bytes) : 0;

    return at < size
               ? json_pack("{sI s[ii]}", "offset", (json_int_t)at, "bytes", bytes[0], bytes[1])
               : NULL;
}

json_t *diff_trees(const json_t *before, const json_t *after, Contents *contents)
{
    g_autoptr(json_t) old_entries = by_path(before);
    g_autoptr(json_t) new_entries = by_path(after);
    json_t *changes = json_array(), *entry;
    const char *path;

    json_object_foreach(new_entries, path, entry) {
        json_t *old = json_object_get(old_entries, path);

        if (!old) {
            json_array_append_new(changes, json_pack("{ss ss}", "path", path, "change", "added"));
        } else if (!json_equal(old, entry)) {
            json_array_append_new(changes, json_pack("{ss ss so so*}", "path", path, "change",
                                                     "changed", "fields",
                                                     changed_fields(old, entry), "first_difference",
                                                     first_difference(old, entry, contents)));
        }
    }
    json_object_foreach(old_entries, path, entry) {
        if (!json_object_get(new_entries, path)) {
            json_array_append_new(changes, json_pack("{ss ss}", "path", path, "change", "removed"));
        }
    }
    return changes;
}
