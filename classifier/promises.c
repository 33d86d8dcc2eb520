/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/promises.h"

#include "common/search.h"

#define NOT_YET UINT32_MAX

/* Each list holds the numbers of checkpoints, ascending. */
typedef struct {
    GArray *facets[FACET_COUNT];
    GArray *ranges;    /* RangePromise */
    uint32_t anchored; /* from this checkpoint on it must exist */
    uint32_t written;  /* and from this one it has been synced, itself or as part of a path */
    uint32_t anchored_entries; /* its entries are anchored as far as this position */
} NodePromises;

struct Promises {
    const History *history;
    GArray *tree[FACET_COUNT]; /* of every inode that has a name at the time */
    NodePromises *nodes;       /* by id */
    GHashTable *names;         /* Name -> list */
    uint32_t anchored_entries; /* as for a node, but of all directories */
};

/* One subject of one checkpoint. */
typedef struct {
    Promises *promises;
    uint32_t index, begin, position;
    const Profile *profile;
} Making;

static void add_to(GArray **list, uint32_t index)
{
    if (!*list) {
        *list = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    }
    g_array_append_val(*list, index);
}

static const Checkpoint *last_of(const Promises *promises, const GArray *list, uint32_t passed)
{
    uint32_t count = count_up_to(list, passed);

    return count ? history_checkpoint(promises->history, g_array_index(list, uint32_t, count - 1))
                 : NULL;
}

static const Checkpoint *later(const Checkpoint *a, const Checkpoint *b)
{
    return !a || (b && b > a) ? b : a;
}

static bool has_name(const Node *node, uint32_t position)
{
    return node->id == 1 || value_number(history_field_at(node, FIELD_LINKS, position));
}

/* A sync may have come before or after each call that it overlaps. */
static bool keeps_name(const Node *node, uint32_t begin, uint32_t end)
{
    return has_name(node, begin) && has_name(node, end);
}

/* One made with O_TMPFILE. What is synced of it counts once it has a name. */
static bool awaits_name(const Node *node, uint32_t position)
{
    const GArray *links = node->fields[FIELD_LINKS];
    uint32_t count = count_up_to(links, position);

    return node->id != 1 && (!count || (count == 1 && !has_name(node, position)));
}

/* No sync covers the writes of an atomic update that has not ended. */
static bool is_staging(const Node *node, uint32_t position)
{
    uint32_t count = count_up_to(node->updates, position);

    return count && g_array_index(node->updates, Update, count - 1).after > position;
}

const Checkpoint *promise_of_facet(const Promises *promises, const Node *node, Facet facet,
                                   uint32_t passed)
{
    const Checkpoint *tree = last_of(promises, promises->tree[facet], passed);
    bool applies =
        tree && node->born <= tree->begin &&
        (facet == FACET_LINKS || keeps_name(node, tree->begin, tree->named) ||
         (facet == FACET_DATA && tree->kind == CHECKPOINT_SYNC && awaits_name(node, tree->begin)));

    const Checkpoint *last = later(
        last_of(promises, promises->nodes[node->id].facets[facet], passed), applies ? tree : NULL);

    return last && (facet <= FACET_BLOCKS || facet == FACET_TIMES) && is_staging(node, last->begin)
               ? promise_of_facet(promises, node, facet,
                                  history_checkpoint_index(promises->history, last) - 1)
               : last;
}

const Checkpoint *promise_of_tree(const Promises *promises, uint32_t passed)
{
    return last_of(promises, promises->tree[FACET_DATA], passed);
}

const Checkpoint *promise_of_name(const Promises *promises, const Name *name, uint32_t passed)
{
    return later(last_of(promises, g_hash_table_lookup(promises->names, name), passed),
                 promise_of_facet(promises, name->directory, FACET_ENTRIES, passed));
}

const Checkpoint *promise_of_existence(const Promises *promises, const Node *node, uint32_t passed)
{
    uint32_t index = promises->nodes[node->id].anchored;

    return index <= passed ? history_checkpoint(promises->history, index) : NULL;
}

bool promise_of_inode(const Promises *promises, const Node *node, uint32_t passed)
{
    return promises->nodes[node->id].written <= passed ||
           promise_of_facet(promises, node, FACET_METADATA, passed);
}

const GArray *promise_ranges(const Promises *promises, const Node *node)
{
    return promises->nodes[node->id].ranges;
}

static void anchor_entries(const Making *making, const Node *directory);

/* A promised name in a directory that must exist makes its inode, and so on down, have to exist. */
static void anchor(const Making *making, const Name *name)
{
    const Promises *promises = making->promises;
    const Checkpoint *promise = promise_of_name(promises, name, making->index);
    const Node *node = history_named_at(promises->history, name, making->position);

    if (node && promise && promises->nodes[node->id].anchored == NOT_YET &&
        promises->nodes[name->directory->id].anchored != NOT_YET &&
        history_named_at(promises->history, name, promise->begin) == node) {
        promises->nodes[node->id].anchored = making->index;
        anchor_entries(making, node);
    }
}

static void anchor_entries(const Making *making, const Node *directory)
{
    GHashTableIter names;
    gpointer name;

    g_hash_table_iter_init(&names, directory->entries);
    while (g_hash_table_iter_next(&names, NULL, &name)) {
        anchor(making, name);
    }
}

/* Anchors the names that have changed since the position @done, and moves that on. */
static void anchor_news(const Making *making, const GArray *namings, uint32_t *done)
{
    for (uint32_t i = count_up_to(namings, *done), end = count_up_to(namings, making->begin);
         i < end; i++) {
        anchor(making, g_array_index(namings, Naming, i).name);
    }
    *done = making->begin;
}

static void note_written(const Making *making, const Node *node)
{
    uint32_t *written = &making->promises->nodes[node->id].written;

    *written = MIN(*written, making->index);
}

static void promise_name(const Making *making, const Name *name)
{
    GArray *list = g_hash_table_lookup(making->promises->names, name);

    add_to(&list, making->index);
    if (list->len == 1) {
        g_hash_table_insert(making->promises->names, (gpointer)name, list);
    }
    anchor(making, name);
}

static void promise_tree(const Making *making, bool with_times)
{
    Promises *promises = making->promises;

    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        if (facet != FACET_TIMES || with_times) {
            add_to(&promises->tree[facet], making->index);
        }
    }
    /* Whether it has come before a rename or after it, the file is to be there. */
    anchor_news(&(Making){promises, making->index, making->begin, making->begin, making->profile},
                promises->history->namings, &promises->anchored_entries);
}

static void promise_facets(const Making *making, const Node *node, unsigned persists)
{
    static const unsigned words[FACET_COUNT] = {
        [FACET_DATA] = PERSISTS_DATA,         [FACET_BLOCKS] = PERSISTS_BLOCKS,
        [FACET_METADATA] = PERSISTS_METADATA, [FACET_LINKS] = PERSISTS_LINKS,
        [FACET_ENTRIES] = PERSISTS_ENTRIES,   [FACET_TIMES] = PERSISTS_TIMES,
    };

    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        if (persists & words[facet]) {
            add_to(&making->promises->nodes[node->id].facets[facet], making->index);
        }
    }
    if (persists & PERSISTS_ENTRIES) {
        anchor_news(making, node->namings, &making->promises->nodes[node->id].anchored_entries);
    }
}

/* Returns the names along @path, up to one that is absent. @node gets what it leads to. */
static GPtrArray *resolve(const Making *making, const char *path, const Node **node)
{
    const History *history = making->promises->history;
    g_auto(GStrv) parts = g_strsplit(path, "/", -1);
    GPtrArray *names = g_ptr_array_new();

    *node = history_node(history, 1);
    for (char **part = parts; *part && *node; part++) {
        Name *name = **part ? g_hash_table_lookup((*node)->entries, *part) : NULL;

        if (name) {
            g_ptr_array_add(names, name);
        }
        *node = **part ? history_named_at(history, name, making->position) : *node;
    }
    return names;
}

static void promise_claim(const Making *making, const char *path)
{
    const Node *node;
    g_autoptr(GPtrArray) names = resolve(making, path, &node);

    for (unsigned i = 0; i < names->len; i++) {
        promise_name(making, names->pdata[i]);
    }
    if (node) {
        promise_facets(making, node,
                       PERSISTS_DATA | PERSISTS_BLOCKS | PERSISTS_METADATA | PERSISTS_ENTRIES |
                           PERSISTS_LINKS);
    }
}

static uint32_t last_change(const Making *making, const Name *name)
{
    return g_array_index(name->changes, Change, count_up_to(name->changes, making->position) - 1)
        .position;
}

/* A sync says nothing of a name that another process gave while it ran. */
static void promise_synced_name(const Making *making, const Name *name)
{
    if (last_change(making, name) <= making->begin) {
        note_written(making, history_named_at(making->promises->history, name, making->position));
        promise_name(making, name);
    }
}

/* Whether @name is the one that its inode was created with, and no other has been given to it. */
static bool is_birth_name(const Making *making, const Name *name)
{
    const Node *node = history_named_at(making->promises->history, name, making->position);

    /* The event that makes an inode is followed at once by the one that names it. */
    return last_change(making, name) == node->born + 1 &&
           count_up_to(node->fields[FIELD_LINKS], making->position) == 1;
}

/* Promises as much of the path to @node, from its end upwards, as @persists covers. */
static void promise_path(const Making *making, const Node *node, const GPtrArray *names,
                         unsigned persists)
{
    bool created = true; /* every name so far is a birth name */

    for (unsigned depth = 0; depth < names->len; depth++) {
        const Name *name = names->pdata[names->len - 1 - depth];
        bool at_birth = is_birth_name(making, name), older = last_change(making, name) < node->born;

        created = created && (at_birth || (depth == 0 && persists & PERSISTS_NAME));
        if ((created && persists & (PERSISTS_CREATION | PERSISTS_NAME)) ||
            (older &&
             (persists & PERSISTS_ANCESTORS || (depth == 1 && persists & PERSISTS_PARENT)))) {
            promise_synced_name(making, name);
        }
    }
}

static void promise_synced(const Making *making, const Node *node, const char *path,
                           unsigned persists)
{
    const History *history = making->promises->history;
    const Node *at_path;
    g_autoptr(GPtrArray) names = resolve(making, path, &at_path);

    if (!keeps_name(node, making->begin, making->position)) {
        promise_facets(making, node,
                       (persists & PERSISTS_DELETION ? PERSISTS_LINKS : 0) |
                           (awaits_name(node, making->begin)
                                ? persists & (PERSISTS_DATA | PERSISTS_METADATA)
                                : 0));
        return;
    }
    note_written(making, node);
    promise_facets(making, node, persists);
    if (at_path == node) {
        promise_path(making, node, names, persists);
    }
    for (unsigned i = 0; i < node->names->len && persists & PERSISTS_LINKS; i++) {
        if (history_named_at(history, node->names->pdata[i], making->position) == node) {
            promise_synced_name(making, node->names->pdata[i]);
        }
    }
}

/* It is a sync of the file, but for some of the bytes only. */
static void promise_range(const Making *making, const Node *node, const Subject *subject,
                          unsigned persists)
{
    GArray **ranges = &making->promises->nodes[node->id].ranges;
    RangePromise range = {making->index, subject->from, subject->to};

    if (persists & PERSISTS_DATA &&
        (has_name(node, making->position) || awaits_name(node, making->begin))) {
        *ranges = *ranges ? *ranges : g_array_new(FALSE, FALSE, sizeof range);
        g_array_append_val(*ranges, range);
    }
    promise_synced(making, node, subject->path,
                   persists & ~(unsigned)(PERSISTS_DATA | PERSISTS_BLOCKS));
}

/* The one name that a call in a synchronous directory has changed. */
static void promise_entry(const Making *making, const Node *directory, const char *path)
{
    const char *slash = strrchr(path, '/');
    const Name *name = slash ? g_hash_table_lookup(directory->entries, slash + 1) : NULL;

    if (name && making->profile->fsync_dir & PERSISTS_ENTRIES) {
        promise_name(making, name);
    }
}

static void promise_inode(const Making *making, const Node *node, CheckpointKind kind,
                          const Subject *subject)
{
    const Profile *profile = making->profile;
    const char *path = subject->path;
    bool is_fsync = kind == CHECKPOINT_FSYNC;
    unsigned persists = is_fsync ? profile->fsync_file : profile->fdatasync;

    if (kind == CHECKPOINT_NAMES || kind == CHECKPOINT_NAMES_BY_ATTRIBUTE) {
        if (kind == CHECKPOINT_NAMES || !profile_has_quirk(profile, "inherited_sync")) {
            promise_entry(making, node, path);
        }
    } else if (subject->to) {
        promise_range(making, node, subject,
                      persists & (kind == CHECKPOINT_BYTES ? PERSISTS_DATA : ~0U));
    } else if (g_strcmp0(value_string(history_field_at(node, FIELD_TYPE, making->position)),
                         "dir") == 0) {
        promise_synced(making, node, path, profile->fsync_dir & (is_fsync ? ~0U : persists));
    } else {
        promise_synced(making, node, path, persists);
    }
}

static void promise_subject(const Making *making, CheckpointKind kind, const Subject *subject)
{
    const Node *node = history_node(making->promises->history, subject->node);
    const char *path = subject->path;
    bool is_claim = kind == CHECKPOINT_CLAIM;

    if (!*path) {
        if (kind != CHECKPOINT_SYNC || making->profile->sync & PERSISTS_TREE) {
            /* A claim, and the end, may rest on fdatasync, which skips times. */
            promise_tree(making, !is_claim && kind != CHECKPOINT_END);
        }
    } else if (is_claim) {
        promise_claim(making, path);
    } else if (node && node->born <= making->begin) {
        promise_inode(making, node, kind, subject);
    }
}

Promises *promises_new(const History *history, const Profile *profile, bool claims_only)
{
    Promises *promises = g_new0(Promises, 1);

    promises->history = history;
    promises->names = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    promises->nodes = g_new0(NodePromises, history->nodes->len + 1);
    for (unsigned id = 2; id <= history->nodes->len; id++) {
        promises->nodes[id].anchored = promises->nodes[id].written = NOT_YET;
    }
    for (uint32_t i = 0; i < history->checkpoints->len; i++) {
        const Checkpoint *checkpoint = history_checkpoint(history, i);

        Making making = {promises, i, checkpoint->begin, checkpoint->named, profile};

        EACH(subject, checkpoint->subjects) {
            if (!claims_only || checkpoint->kind == CHECKPOINT_CLAIM) {
                promise_subject(&making, checkpoint->kind, subject);
            }
        }
    }
    return promises;
}

void promises_free(Promises *promises)
{
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        g_clear_pointer(&promises->tree[facet], g_array_unref);
        for (unsigned id = 1; id <= promises->history->nodes->len; id++) {
            g_clear_pointer(&promises->nodes[id].facets[facet], g_array_unref);
        }
    }
    for (unsigned id = 1; id <= promises->history->nodes->len; id++) {
        g_clear_pointer(&promises->nodes[id].ranges, g_array_unref);
    }
    g_hash_table_unref(promises->names);
    g_free(promises->nodes);
    g_free(promises);
}
