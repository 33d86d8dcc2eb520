/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The states of a long workload have nearly the same trees. So that JSON grows with the workload
 * and not with its square, a `tree` or `diff` of over 48 entries is written out only for the first
 * 8 states that have one. The others have `tree_parts` or `diff_parts`. A part is an entry, or
 * [STATE, FIRST, COUNT]: so many entries of the whole list of an earlier state, counted from 0.
 */
#include "common/hash.h"
#include "formats/documents.h"
#include "formats/model-shapes.h"

/* A list is large with more entries than this. So many large ones are written out all the same. */
#define SMALL 48
#define WRITTEN_OUT 8

static const struct {
    const char *key, *parts;
} lists[] = {{"tree", "tree_parts"}, {"diff", "diff_parts"}};

static bool keeps_all;

typedef LIST(char) AnyList;

typedef struct {
    Hash hash;
    uint32_t item, index;
} Place;

/* All that the lists of one key have held. */
typedef struct {
    GPtrArray *items;   /* for each, the hashes of its entries */
    GHashTable *places; /* the first that each entry has had in the longest list that has it */
    unsigned large;
} Earlier;

void documents_keep_all_trees(void)
{
    keeps_all = true;
}

static GArray *hash_entries(const json_t *entries)
{
    GArray *hashes = g_array_new(FALSE, FALSE, sizeof(Hash));

    for (size_t i = 0; i < json_array_size(entries); i++) {
        g_autofree char *text = json_dumps(json_array_get(entries, i), JSON_COMPACT);
        Hash hash = XXH3_128bits(text, strlen(text));

        g_array_append_val(hashes, hash);
    }
    return hashes;
}

static json_t *cut_into_parts(const Earlier *earlier, const json_t *entries, const GArray *hashes)
{
    const Hash *own = (const Hash *)hashes->data;
    json_t *parts = json_array();

    for (uint32_t at = 0, count; at < hashes->len; at += MAX(count, 1)) {
        const Place *place = g_hash_table_lookup(earlier->places, &own[at]);
        const GArray *other = place ? earlier->items->pdata[place->item] : NULL;

        for (count = 0;
             other && at + count < hashes->len && place->index + count < other->len &&
             XXH128_isEqual(own[at + count], g_array_index(other, Hash, place->index + count));) {
            count++;
        }
        json_array_append_new(parts, count ? json_pack("[iii]", place->item, place->index, count)
                                           : json_incref(json_array_get(entries, at)));
    }
    return parts;
}

static void remember(Earlier *earlier, GArray *hashes)
{
    for (uint32_t i = 0; i < hashes->len; i++) {
        Place place = {g_array_index(hashes, Hash, i), earlier->items->len, i};
        const Place *known = g_hash_table_lookup(earlier->places, &place);

        if (!known || (known->item != place.item &&
                       ((GArray *)earlier->items->pdata[known->item])->len <= hashes->len)) {
            g_hash_table_add(earlier->places, g_memdup2(&place, sizeof place));
        }
    }
    g_ptr_array_add(earlier->items, hashes);
}

static void shorten(Earlier *earlier, json_t *item, size_t which)
{
    const json_t *entries = json_object_get(item, lists[which].key);
    bool is_large = !keeps_all && json_array_size(entries) > SMALL;
    GArray *hashes = hash_entries(is_large ? entries : NULL);

    if (is_large && ++earlier->large > WRITTEN_OUT) {
        json_object_set_new(item, lists[which].parts, cut_into_parts(earlier, entries, hashes));
        json_object_set_new(item, lists[which].key, json_array());
    }
    remember(earlier, hashes);
}

json_t *tree_list_encode(const Shape *item, const void *list)
{
    g_autoptr(Arena) arena = arena_new();
    const AnyList *items = list;
    Earlier earlier[G_N_ELEMENTS(lists)];
    json_t *all = json_array();

    for (size_t which = 0; which < G_N_ELEMENTS(lists); which++) {
        earlier[which] = (Earlier){
            ARENA_KEEP(arena, g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref),
                       g_ptr_array_unref),
            ARENA_KEEP(arena, hash_table_new(NULL), g_hash_table_unref), 0};
    }
    for (size_t i = 0; i < items->count; i++) {
        json_t *json = shape_encode(item, items->at + i * item->size, false);

        for (size_t which = 0; which < G_N_ELEMENTS(lists); which++) {
            shorten(&earlier[which], json, which);
        }
        json_array_append_new(all, json);
    }
    return all;
}

/* Returns NULL if a part is no run of one of the items @before. */
static json_t *join_parts(const json_t *before, const json_t *parts, const char *key)
{
    g_autoptr(json_t) entries = json_array();

    for (size_t i = 0; i < json_array_size(parts); i++) {
        json_t *part = json_array_get(parts, i);
        int item = -1, index = 0, count = 0;

        if (json_unpack(part, "[iii!]", &item, &index, &count) != 0) {
            json_array_append(entries, part);
            continue;
        }

        const json_t *other = json_object_get(json_array_get(before, (size_t)item), key);
        if (index < 0 || count < 1 || (size_t)index + (size_t)count > json_array_size(other) ||
            json_array_size(entries) > 2 * MAX_TREE_ENTRIES) {
            return NULL;
        }
        while (count--) {
            json_array_append(entries, json_array_get(other, (size_t)index++));
        }
    }
    return json_is_array(parts) ? g_steal_pointer(&entries) : NULL;
}

bool tree_list_decode(Reader *reader, const Shape *item, const json_t *json, void *list)
{
    g_autoptr(json_t) whole = json_array();

    for (size_t i = 0; !reader->brief && i < json_array_size(json); i++) {
        g_autoptr(json_t) copy = json_copy(json_array_get(json, i));

        for (size_t which = 0; which < G_N_ELEMENTS(lists); which++) {
            const json_t *parts = json_object_get(copy, lists[which].parts);

            if (parts && json_object_set_new(copy, lists[which].key,
                                             join_parts(whole, parts, lists[which].key)) != 0) {
                g_string_append_printf(reader->place, "[%zu].%s", i, lists[which].parts);
                return shape_refuse(reader, "a list of entries, and of runs of earlier ones");
            }
        }
        json_array_append(whole, copy);
    }
    return shape_read(reader, NULL, LIST_OF(item),
                      reader->brief || !json_is_array(json) ? json : whole, list);
}
