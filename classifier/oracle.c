/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A recovered tree has no identities, so each entry is matched, from the root down, with the inodes
 * that its name may stand for. It is in order if any one of them explains it and all below it.
 */
#include "classifier/oracle.h"

#include "classifier/flux.h"
#include "classifier/lineage.h"
#include "classifier/tree-index.h"
#include "common/search.h"

#include <fnmatch.h>

/* After the first breach, so many of a span's promises are looked at, evenly up to its last. */
#define FURTHER_PROMISES 32

/* In a tree with more breaches than this, no file is looked for under other names. */
#define MAX_TOLD 64

/* A file that is in another's place is looked for among so many of its name's last. */
#define MAX_FORMER_FILES 8

struct Oracle {
    Judgement rules; /* all but the crash */
    Promises *promises;
};

typedef struct {
    Judgement judgement;
    const TreeIndex *tree;
    bool *matched; /* by node id */
} Matching;

static void match_inode(const Matching *matching, const Node *node, const Entry *entry,
                        Breaches *breaches);

static const Checkpoint *facet_promise(const Matching *matching, const Node *node, Facet facet)
{
    return promise_of_facet(matching->judgement.promises, node, facet, matching->judgement.passed);
}

static bool is_salvage(const Matching *matching, const char *path)
{
    for (char **pattern = matching->judgement.profile->salvage; *pattern; pattern++) {
        if (fnmatch(*pattern, path, 0) == 0) {
            return true;
        }
    }
    return false;
}

/* Returns the inodes that @name may stand for. @promise is moved to what rules out the others. */
static GPtrArray *candidates(const Matching *matching, const Name *name, const Checkpoint **promise)
{
    const Judgement *judgement = &matching->judgement;
    GPtrArray *nodes = g_ptr_array_new();
    uint32_t first = *promise ? count_up_to(name->changes, (*promise)->begin) : 0;

    for (uint32_t i = first ? first - 1 : 0, end = count_up_to(name->changes, judgement->ceiling);
         i < end; i++) {
        Value id = g_array_index(name->changes, Change, i).value;
        Node *node = history_node(judgement->history, value_number(id));
        const Checkpoint *links = node ? facet_promise(matching, node, FACET_LINKS) : NULL;

        if (links && !breach_ever_was(judgement, name->changes, links->begin, id)) {
            *promise = links;
        } else if (node && !g_ptr_array_find(nodes, node, NULL)) {
            g_ptr_array_add(nodes, node);
        }
    }
    return nodes;
}

/* An empty file, or one whose bytes were never promised, looks like too many others. */
static bool is_known_by_content(const Matching *matching, const Node *node, const Entry *entry)
{
    return entry->type == TYPE_FILE && entry_value(entry, FIELD_SIZE).number > 0 &&
           facet_promise(matching, node, FACET_DATA);
}

/*
 * Whether @entry is a file that @name stood for before those that it may stand for, its @nodes.
 * If it could be one of those with a broken promise, the evidence has to be @strong.
 */
static bool is_former_file(const Matching *matching, const Name *name, GPtrArray *nodes,
                           const Entry *entry, bool strong)
{
    uint32_t end = count_up_to(name->changes, matching->judgement.ceiling);

    for (uint32_t i = end; i-- && end - i <= MAX_FORMER_FILES;) {
        Node *node = history_named_by(matching->judgement.history, name, i);
        Breaches found = {0};

        if (node && !g_ptr_array_find(nodes, node, NULL) &&
            (!strong || is_known_by_content(matching, node, entry))) {
            breach_check_inode(&matching->judgement, node, entry, &found);
            /* Its link count may have been promised to be 0. */
            if (found.count == breaches_have(found, DURABLE_NLINK)) {
                return true;
            }
        }
    }
    return false;
}

/*
 * How badly an inode with these @breaches explains @entry. Another type is one breach only, since
 * nothing else is compared then. A wrong link count says least against it.
 */
static size_t misfit(Breaches breaches, const Entry *entry)
{
    if (breaches.count && breaches.at->consequence == DURABLE_TYPE &&
        g_str_equal(breaches.at->path, entry->path)) {
        return SIZE_MAX;
    }
    return 2 * breaches.count - breaches_have(breaches, DURABLE_NLINK);
}

static void match_entry(const Matching *matching, const Node *directory, const Entry *entry,
                        Breaches *breaches)
{
    const char *path = entry->path;
    const Name *name = g_hash_table_lookup(directory->entries, strrchr(path, '/') + 1);
    const Checkpoint *promise =
        name ? promise_of_name(matching->judgement.promises, name, matching->judgement.passed)
             : facet_promise(matching, directory, FACET_ENTRIES);
    g_autoptr(GPtrArray) nodes = name ? candidates(matching, name, &promise) : g_ptr_array_new();
    Breaches fewest = {0};
    const Node *best = NULL;

    for (unsigned i = 0; i < nodes->len; i++) {
        const Node *node = nodes->pdata[i];
        Breaches found = {0};

        if (!flux_moves(&matching->judgement, node)) {
            match_inode(matching, node, entry, &found);
        }
        matching->matched[node->id] |= found.count == 0;
        if (!best || misfit(found, entry) < misfit(fewest, entry)) {
            fewest = found;
            best = node;
        }
    }
    /*
     * That a file has bytes which it never had says less than that it is the wrong file. A breach
     * below a directory says nothing about which directory it is.
     */
    if (name && best && promise && fewest.count && g_str_equal(fewest.at->path, path) &&
        is_former_file(matching, name, nodes, entry, fewest.at->promise != NULL)) {
        matching->matched[best->id] = true;
        BREACH_ADD(&matching->judgement, breaches, DURABLE_FORMER, path, "its successor",
                   "the file that had this name before", promise);
    } else if (best) {
        matching->matched[best->id] = true;
        LIST_EXTEND(matching->judgement.arena, *breaches, fewest);
    } else if (promise && !is_salvage(matching, path) &&
               (name || !flux_may_garble(&matching->judgement, directory, promise))) {
        BREACH_ADD(&matching->judgement, breaches, DURABLE_EXTRA, path, "absent", "present",
                   promise);
    }
}

/* Where a rename can persist as its two halves, the old file's removal may come without the new. */
static bool is_half_replaced(const Judgement *judgement, const Name *name,
                             const Checkpoint *promise)
{
    uint32_t end = judgement->quirks & QUIRK_SPLIT_REPLACE
                       ? count_up_to(name->changes, judgement->ceiling)
                       : 0;

    for (uint32_t i = count_up_to(name->changes, promise->begin); i < end; i++) {
        const Node *node = history_named_by(judgement->history, name, i);

        if (node && !promise_of_existence(judgement->promises, node, judgement->passed)) {
            return true;
        }
    }
    return false;
}

static void find_missing(const Matching *matching, const Node *directory, const char *path,
                         Breaches *breaches)
{
    const Judgement *judgement = &matching->judgement;
    g_autoptr(GList) names = history_names_in(directory);

    for (const GList *item = names; item; item = item->next) {
        const Name *name = item->data;
        const Checkpoint *promise = promise_of_name(judgement->promises, name, judgement->passed);
        g_autofree char *inner = g_strconcat(path[1] ? path : "", "/", name->text, NULL);

        if (promise && !g_hash_table_contains(matching->tree->entries, inner) &&
            !breach_ever_was(judgement, name->changes, promise->begin, (Value){0}) &&
            !is_half_replaced(judgement, name, promise) &&
            !flux_may_lose(judgement, name, promise)) {
            BREACH_ADD(&matching->judgement, breaches, DURABLE_MISSING,
                       arena_take(judgement->arena, g_steal_pointer(&inner)), "present", "absent",
                       promise);
        }
    }
}

static void match_inode(const Matching *matching, const Node *node, const Entry *entry,
                        Breaches *breaches)
{
    const char *path = entry->path;
    const GPtrArray *children = g_hash_table_lookup(matching->tree->children, path);
    Breaches own = {0};

    if (!flux_unwritten(&matching->judgement, node)) {
        breach_check_inode(&matching->judgement, node, entry, &own);
    }
    if (entry->type != TYPE_DIR) {
        LIST_EXTEND(matching->judgement.arena, *breaches, own);
        return;
    }
    /* A directory's entries say more than its link count does. */
    find_missing(matching, node, path, breaches);
    for (unsigned i = 0; children && i < children->len; i++) {
        match_entry(matching, node, children->pdata[i], breaches);
    }
    LIST_EXTEND(matching->judgement.arena, *breaches, own);
}

/* Whether a breach is about the path that @node had at @position, or about a directory of it. */
static bool is_told(const Judgement *judgement, const Breaches *breaches, const Node *node,
                    uint32_t position)
{
    g_autofree char *path = history_path_at(judgement->history, node, position);

    EACH(breach, *breaches) {
        const char *told = breach->path;

        if (path && g_str_has_prefix(path, told) && strchr("/", path[strlen(told)])) {
            return true;
        }
    }
    return false;
}

/* While it is renamed, a file may have either name, but not neither. */
static void find_lost(const Matching *matching, Breaches *breaches)
{
    const Judgement *judgement = &matching->judgement;

    for (uint32_t id = 2; id <= judgement->history->nodes->len; id++) {
        const Node *node = history_node(judgement->history, id);
        const Checkpoint *promise =
            promise_of_existence(judgement->promises, node, judgement->passed);

        if (promise && !matching->matched[id] && !flux_unwritten(judgement, node) &&
            lineage_survives(judgement, node) &&
            !is_told(judgement, breaches, node, promise->position) &&
            !is_told(judgement, breaches, node, judgement->ceiling)) {
            const char *path = arena_take(
                judgement->arena, history_path_at(judgement->history, node, promise->position));

            BREACH_ADD(&matching->judgement, breaches, DURABLE_LOST, path ? path : "/",
                       "present under its old name or its new one", "lost", promise);
            return;
        }
    }
}

static void judge(const Matching *matching, Breaches *breaches)
{
    const History *history = matching->judgement.history;
    const Node *root = history_node(history, 1);
    const Entry *entry = g_hash_table_lookup(matching->tree->entries, "/");

    memset(matching->matched, 0, history->nodes->len + 1);
    if (entry) {
        match_inode(matching, root, entry, breaches);
    } else {
        find_missing(matching, root, "/", breaches);
    }
    if (!(matching->judgement.quirks & QUIRK_UNORDERED) && breaches->count <= MAX_TOLD) {
        find_lost(matching, breaches);
    }
}

/* A crash can hold what the calls did that had begun when its last write was submitted. */
static Breaches judge_span(Arena *arena, const Oracle *oracle, Tree tree, uint32_t first,
                           uint32_t last, uint32_t steps)
{
    const History *history = oracle->rules.history;
    TreeIndex index = tree_index(arena, tree);
    g_autofree bool *matched = g_new(bool, history->nodes->len + 1);
    Matching matching = {oracle->rules, &index, matched};
    Breaches breaches = {0};

    last = MIN(last, history->checkpoints->len - 1);
    for (uint32_t passed = first, stride = 1; passed <= last;
         passed = passed < last ? MIN(passed + stride, last) : last + 1) {
        g_autoptr(Arena) scratch = matching.judgement.arena = arena_new();
        size_t known = breaches.count;
        Breaches found = {0};

        matching.judgement.passed = passed;
        matching.judgement.ceiling = history_ceiling(history, passed, steps);
        judge(&matching, &found);
        EACH(breach, found) {
            if (!history_hides(history, breach->path) &&
                (!known || !breaches_have(breaches, breach->consequence))) {
                LIST_ADD(arena, breaches, *breach);
            }
        }
        stride += !known && breaches.count ? (last - passed) / FURTHER_PROMISES : 0;
        ARENA_KEEP(arena, breaches.count > known ? g_steal_pointer(&scratch) : NULL, arena_free);
    }
    return breaches;
}

Breaches oracle_judge(Arena *arena, const Oracle *oracle, Tree tree, const Crash *crash)
{
    return judge_span(arena, oracle, tree, crash->promises[0], crash->promises[1], crash->steps);
}

Judgement oracle_judgement(Arena *arena, const Oracle *oracle, const Crash *crash)
{
    Judgement judgement = oracle->rules;

    judgement.arena = arena;
    judgement.passed = MIN(crash->promises[1], judgement.history->checkpoints->len - 1);
    judgement.ceiling = history_ceiling(judgement.history, judgement.passed, crash->steps);
    return judgement;
}

bool oracle_is_final(const Oracle *oracle, Tree tree)
{
    uint32_t end = oracle->rules.history->checkpoints->len - 1;
    g_autoptr(Arena) arena = arena_new();

    return !judge_span(arena, oracle, tree, end, end, 0).count;
}

Oracle *oracle_new(const History *history, const Profile *profile, Contents *contents, Terms terms)
{
    Promises *promises = promises_new(history, profile, terms);
    Judgement rules = {.history = history,
                       .profile = profile,
                       .quirks = promises_quirks(profile, terms),
                       .unsynced = history->exact && terms != TERMS_CLAIMS,
                       .promises = promises,
                       .contents = contents,
                       .bytes = bytes_new(history, contents)};

    return g_memdup2(&(Oracle){rules, promises}, sizeof(Oracle));
}

void oracle_free(Oracle *oracle)
{
    promises_free(oracle->promises);
    bytes_free(oracle->rules.bytes);
    g_free(oracle);
}
