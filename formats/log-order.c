/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/log-order.h"

/* A map of the disk is a tree of these, none of which overlap. */
typedef struct {
    uint64_t start, end;
    unsigned value;
} Stretch;

static int compare_ends(gconstpointer a, gconstpointer b, gpointer unused G_GNUC_UNUSED)
{
    const Stretch *x = a, *y = b;

    return (x->end > y->end) - (x->end < y->end);
}

static GTree *map_new(void)
{
    return g_tree_new_full(compare_ends, NULL, g_free, NULL);
}

/* Returns the first stretch that has a byte from @start up to @end, or NULL. */
static const Stretch *map_find(GTree *map, uint64_t start, uint64_t end)
{
    GTreeNode *node = start < end ? g_tree_upper_bound(map, &(Stretch){.end = start}) : NULL;
    const Stretch *stretch = node ? g_tree_node_key(node) : NULL;

    return stretch && stretch->start < end ? stretch : NULL;
}

static void map_add(GTree *map, Stretch stretch)
{
    if (stretch.start < stretch.end) {
        g_tree_insert(map, g_memdup2(&stretch, sizeof stretch), NULL);
    }
}

static void map_erase(GTree *map, uint64_t start, uint64_t end)
{
    for (const Stretch *found; (found = map_find(map, start, end));) {
        Stretch old = *found;

        g_tree_remove(map, &old);
        map_add(map, (Stretch){old.start, start, old.value});
        map_add(map, (Stretch){end, old.end, old.value});
    }
}

static LogEntry *entry_at(const Log *log, unsigned index)
{
    return &g_array_index(log->entries, LogEntry, index);
}

static bool is_plain(const LogEntry *entry)
{
    return !(entry->flags & (LOG_FLUSH | LOG_FUA | LOG_MARK));
}

/* Knows log_export()'s work, which has the writes to each place in their true order. */
static bool is_exported(const Log *log)
{
    static const char *const marks[] = {"mkfs", "start", "end", LOG_END_MARK};
    unsigned count = log->entries->len, at = 1, seen = 0;

    if (!count || entry_at(log, 0)->flags != LOG_DISCARD ||
        entry_at(log, 0)->length != log->extent) {
        return false;
    }
    while (at < count && !entry_at(log, at)->flags) {
        at++;
    }
    if (at + 1 >= count || entry_at(log, at)->flags != LOG_FLUSH || !entry_at(log, at + 1)->mark) {
        return false;
    }
    for (; at < count; at++) {
        const LogEntry *entry = entry_at(log, at);

        if (entry->mark && seen < G_N_ELEMENTS(marks) && g_str_equal(entry->mark, marks[seen])) {
            seen++;
        } else if (entry->flags & LOG_METADATA ||
                   (entry->mark && !g_str_has_prefix(entry->mark, "checkpoint-"))) {
            return false;
        }
    }
    return seen >= G_N_ELEMENTS(marks) - 1; /* it may have lost its end */
}

static bool hash_part(const Log *log, const LogEntry *entry, Extent part, Hash *hash)
{
    *hash = (Hash){0, 0};
    return entry->flags & LOG_DISCARD ||
           file_hash(log->fd, entry->data + part.offset - entry->offset, part.length, hash);
}

/* @fua says which FUA write since the last flush was the last to write each byte. */
static bool add_doubts(const Log *log, unsigned index, GTree *fua, GArray *doubts)
{
    const LogEntry *plain = entry_at(log, index);
    uint64_t at = plain->offset, end = at + plain->length;

    for (const Stretch *met; (met = map_find(fua, at, end)); at = met->end) {
        Extent part = {MAX(at, met->start), MIN(end, met->end) - MAX(at, met->start)};
        Hash ours, theirs;

        if (!hash_part(log, plain, part, &ours) ||
            !hash_part(log, entry_at(log, met->value), part, &theirs)) {
            return false;
        }
        if (!XXH128_isEqual(ours, theirs)) {
            g_array_append_vals(doubts, &(LogDoubt){met->value, index, part, false}, 1);
        }
    }
    return true;
}

static void mark_lasting(const Log *log, unsigned first, GArray *doubts)
{
    g_autoptr(GTree) open = map_new();

    for (unsigned i = 0, next = 0; i < first && doubts->len; i++) {
        map_erase(open, entry_at(log, i)->offset,
                  entry_at(log, i)->offset + entry_at(log, i)->length);
        for (; next < doubts->len && g_array_index(doubts, LogDoubt, next).plain == i; next++) {
            Extent extent = g_array_index(doubts, LogDoubt, next).extent;

            map_add(open, (Stretch){extent.offset, extent.offset + extent.length, next});
        }
    }
    for (GTreeNode *node = g_tree_node_first(open); node; node = g_tree_node_next(node)) {
        g_array_index(doubts, LogDoubt, ((Stretch *)g_tree_node_key(node))->value).lasts = true;
    }
}

GArray *log_find_doubts(const Log *log, unsigned first, unsigned end, GError **error)
{
    g_autoptr(GArray) doubts = g_array_new(FALSE, FALSE, sizeof(LogDoubt));
    g_autoptr(GTree) fua = map_new();

    for (unsigned i = is_exported(log) ? end : 0; i < end; i++) {
        const LogEntry *entry = entry_at(log, i);

        /* A write that is a flush too has all older plain writes before it. */
        if (entry->flags & LOG_FLUSH) {
            g_tree_remove_all(fua);
        } else if (entry->flags & LOG_FUA) {
            map_erase(fua, entry->offset, entry->offset + entry->length);
            map_add(fua, (Stretch){entry->offset, entry->offset + entry->length, i});
        } else if (!add_doubts(log, i, fua, doubts)) {
            fail_errno(error, "cannot read the log");
            return NULL;
        }
    }
    mark_lasting(log, first, doubts);
    return g_steal_pointer(&doubts);
}

void log_let_fua_win(Log *log, const LogDoubt *doubt)
{
    LogEntry *plain = entry_at(log, doubt->plain);

    if (!plain->superseded) {
        plain->superseded = g_array_new(FALSE, FALSE, sizeof(Extent));
    }
    g_array_append_val(plain->superseded, doubt->extent);
}

unsigned log_stop_at_doubt(Log *log, const GArray *doubts, unsigned index, unsigned end)
{
    unsigned stop = g_array_index(doubts, LogDoubt, index).plain;

    while (stop < end && is_plain(entry_at(log, stop))) {
        stop++;
    }
    for (; index < doubts->len && g_array_index(doubts, LogDoubt, index).plain < stop; index++) {
        entry_at(log, g_array_index(doubts, LogDoubt, index).plain)->length = 0;
    }
    return stop;
}
