/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/deeds.h"

/* What a read of the whole file showed. */
typedef struct {
    uint32_t position;
    GArray *pieces;
} Snapshot;

struct Deeds {
    GTree *with_bytes; /* a chunk's offset -> the deeds that have bytes in it */
    GArray *others;    /* Deed: these may reach over any number of chunks */
    GArray *snapshots;
    GHashTable *chunks; /* an offset -> what deeds_in_chunk() returned */
};

static GArray *list_new(void)
{
    return g_array_new(FALSE, FALSE, sizeof(Deed));
}

static int compare_offsets(gconstpointer a, gconstpointer b, gpointer unused G_GNUC_UNUSED)
{
    return (a > b) - (a < b);
}

static GArray *list_at(Deeds *deeds, uint64_t offset)
{
    GArray *list = g_tree_lookup(deeds->with_bytes, GSIZE_TO_POINTER(offset));

    if (!list) {
        g_tree_insert(deeds->with_bytes, GSIZE_TO_POINTER(offset), list = list_new());
    }
    return list;
}

static void add_ranges(Deeds *deeds, const GArray *ranges, bool seen)
{
    static const int kinds[] = {[LEAVES_UNKNOWN] = DEED_UNKNOWN,
                                [LEAVES_BYTES] = DEED_BYTES,
                                [LEAVES_ZEROES] = DEED_ZEROES,
                                [LEAVES_SEEN] = DEED_NOTHING};

    EACH_IN(const Dirty, range, ranges) {
        Deed deed = {range->position, kinds[range->leaves], seen,
                     range->start,    range->end,           range->data};

        g_array_append_vals(deeds->others, &deed, deed.kind != DEED_BYTES && deed.start < deed.end);
        for (uint64_t offset = deed.start - deed.start % WIRE_CHUNK;
             deed.kind == DEED_BYTES && offset < deed.end; offset += WIRE_CHUNK) {
            g_array_append_val(list_at(deeds, offset), deed);
        }
    }
}

static void snapshot_clear(gpointer data)
{
    g_array_unref(((Snapshot *)data)->pieces);
}

Deeds *deeds_new(const Node *node, Contents *contents)
{
    const GArray *snapshots = node->fields[FIELD_CONTENT];
    bool born_empty = !value_number(history_field_at(node, FIELD_SIZE, node->born));
    Deeds *deeds = g_new(Deeds, 1);

    *deeds = (Deeds){g_tree_new_full(compare_offsets, NULL, NULL, (GDestroyNotify)g_array_unref),
                     list_new(), g_array_new(FALSE, FALSE, sizeof(Snapshot)),
                     g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref)};
    g_array_set_clear_func(deeds->snapshots, snapshot_clear);
    g_array_append_vals(deeds->others,
                        &(Deed){.kind = born_empty || history_value_at(snapshots, node->born).kind
                                            ? DEED_ZEROES
                                            : DEED_UNKNOWN,
                                .end = UINT64_MAX},
                        1);
    add_ranges(deeds, node->dirty, false);
    add_ranges(deeds, node->seen, true);
    for (unsigned i = 0; snapshots && i < snapshots->len; i++) {
        const Change *change = &g_array_index(snapshots, Change, i);
        Snapshot snapshot = {change->position,
                             contents_pieces(contents, value_string(change->value))};

        g_array_append_val(deeds->snapshots, snapshot);
        for (unsigned j = 0; j < snapshot.pieces->len; j++) {
            list_at(deeds, g_array_index(snapshot.pieces, Piece, j).offset);
        }
    }
    return deeds;
}

void deeds_free(Deeds *deeds)
{
    g_tree_unref(deeds->with_bytes);
    g_array_unref(deeds->others);
    g_array_unref(deeds->snapshots);
    g_hash_table_unref(deeds->chunks);
    g_free(deeds);
}

static int compare_positions(gconstpointer a, gconstpointer b)
{
    return (((const Deed *)a)->position > ((const Deed *)b)->position) -
           (((const Deed *)a)->position < ((const Deed *)b)->position);
}

const GArray *deeds_in_chunk(Deeds *deeds, uint64_t offset)
{
    GArray *list = g_hash_table_lookup(deeds->chunks, GSIZE_TO_POINTER(offset));
    const GArray *with_bytes = g_tree_lookup(deeds->with_bytes, GSIZE_TO_POINTER(offset));

    if (list) {
        return list;
    }
    list = with_bytes ? g_array_copy((GArray *)with_bytes) : list_new();
    EACH_IN(const Deed, deed, deeds->others) {
        g_array_append_vals(list, deed, deed->start < offset + WIRE_CHUNK && deed->end > offset);
    }
    EACH_IN(const Snapshot, snapshot, deeds->snapshots) {
        const Piece *piece = pieces_from(snapshot->pieces, offset);
        Deed deed = {snapshot->position, DEED_ZEROES, true, offset, offset + WIRE_CHUNK, {0}};

        if (piece && piece->offset == offset) {
            deed.kind = DEED_BYTES;
            deed.data = piece->hash;
        }
        g_array_append_val(list, deed);
    }
    g_array_sort(list, compare_positions);
    g_hash_table_insert(deeds->chunks, GSIZE_TO_POINTER(offset), list);
    return list;
}

uint64_t deeds_next_data(const Deeds *deeds, uint64_t offset)
{
    GTreeNode *next = g_tree_lower_bound(deeds->with_bytes, GSIZE_TO_POINTER(offset));

    return next ? GPOINTER_TO_SIZE(g_tree_node_key(next)) : UINT64_MAX;
}

void deed_read(const Deed *deed, Contents *contents, uint64_t offset, uint8_t *to, size_t size)
{
    if (deed->kind == DEED_BYTES && size) {
        contents_read(contents, deed->data, offset - deed->start, to, size);
    } else {
        memset(to, 0, size);
    }
}
