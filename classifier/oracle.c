/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A recovered tree has no identities, so each entry is matched, from the root down, with the inodes
 * that its name may stand for. It is in order if any one of them explains it and all below it.
 */
#include "classifier/oracle.h"

#include "classifier/lineage.h"
#include "classifier/tree-index.h"
#include "classifier/updates.h"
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
    bool *matched;         /* by node id */
    const Entry **certain; /* likewise: an entry that can be no other inode. NULL below a doubt */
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

/* Whether a file with these is the one that was compared, but for its link count. */
static bool fits(Breaches breaches)
{
    EACH(breach, breaches) {
        if (breach_is_real(breach) && breach->consequence != DURABLE_NLINK) {
            return false;
        }
    }
    return true;
}

/*
 * How much these speak against a reading of the tree. One that is in order needs no waiver, or as
 * few as can be. A wrong count says little, and least of a file that has got a new name.
 */
static uint64_t weigh(Breaches breaches)
{
    uint64_t weight = 0;

    EACH(breach, breaches) {
        bool is_count =
            breach->consequence == DURABLE_NLINK || breach->consequence == DURABLE_BLOCKS;
        uint64_t own = !is_count                                                  ? 5
                       : breach->signature.facts & (FACT(RENAMED) | FACT(LINKED)) ? 1
                                                                                  : 2;

        weight += own << (!breach->waiver ? 40 : 20 * breach_is_real(breach));
    }
    return weight;
}

/* Returns a file that fits @entry, which @name stood for before those that it may, its @nodes. */
static const Node *former_file(const Matching *matching, const Name *name, GPtrArray *nodes,
                               const Entry *entry)
{
    uint32_t end = count_up_to(name->changes, matching->judgement.ceiling);

    for (uint32_t i = end; i-- && end - i <= MAX_FORMER_FILES;) {
        Node *node = history_named_by(matching->judgement.history, name, i);
        Breaches found = {0};

        if (node && !g_ptr_array_find(nodes, node, NULL)) {
            breach_check_inode(&matching->judgement, node, entry, &found);
            /* Its link count may have been promised to be 0. */
            if (fits(found)) {
                return node;
            }
        }
    }
    return NULL;
}

/* Another type is one breach only, since nothing else is compared then. */
static uint64_t misfit(Breaches breaches, const Entry *entry)
{
    bool is_other = breaches.count && breaches.at->consequence == DURABLE_TYPE &&
                    g_str_equal(breaches.at->path, entry->path) && breach_is_real(breaches.at);

    return is_other ? UINT64_MAX : weigh(breaches);
}

static const Breach *first_real(Breaches breaches)
{
    EACH(breach, breaches) {
        if (breach_is_real(breach)) {
            return breach;
        }
    }
    return NULL;
}

static bool has_changed(const Judgement *judgement, const GArray *changes,
                        const Checkpoint *promise)
{
    return count_up_to(changes, judgement->ceiling) >
           count_up_to(changes, promise ? promise->begin : 0);
}

static void match_entry(const Matching *matching, const Entry *entry, Breaches *breaches)
{
    const Judgement *judgement = &matching->judgement;
    const char *path = entry->path;
    const Name *name = g_hash_table_lookup(judgement->directory->entries, entry_name(entry));
    const Checkpoint *promise = name ? promise_of_name(judgement->promises, name, judgement->passed)
                                     : facet_promise(matching, judgement->directory, FACET_ENTRIES);
    g_autoptr(GPtrArray) nodes = name ? candidates(matching, name, &promise) : g_ptr_array_new();
    Breaches fewest = {0};
    const Node *best = NULL;
    Matching reading = *matching;

    reading.certain = nodes->len == 1 ? reading.certain : NULL;
    for (unsigned i = 0; i < nodes->len; i++) {
        const Node *node = nodes->pdata[i];
        Breaches found = {0};

        match_inode(&reading, node, entry, &found);
        matching->matched[node->id] |= !first_real(found);
        if (!best || misfit(found, entry) < misfit(fewest, entry)) {
            fewest = found;
            best = node;
        }
    }
    if (!best) {
        if (promise || judgement->unsynced) {
            BREACH_ADD(judgement, breaches, DURABLE_EXTRA, path, "absent", "present", promise,
                       FACT_IF(SALVAGE, is_salvage(matching, path)) | FACT_IF(NEVER_HELD, !name) |
                           FACT_IF(DIRECTORY_CHANGING,
                                   has_changed(judgement, judgement->directory->namings, promise)),
                       .name = name);
        }
        return;
    }

    /*
     * That a file has bytes which it never had says less than that it is the wrong file. A breach
     * below a directory says nothing about which directory it is.
     */
    const Breach *first = first_real(fewest);
    const Node *former = name && promise && !fits(fewest) && g_str_equal(first->path, path)
                             ? former_file(matching, name, nodes, entry)
                             : NULL;

    matching->matched[best->id] = true;
    if (former) {
        /* An empty file, or one whose bytes were never promised, looks like too many others. */
        bool is_sure = !first->promise || (entry->size && entry->type == TYPE_FILE &&
                                           facet_promise(matching, former, FACET_DATA));

        BREACH_ADD(
            judgement, breaches, DURABLE_FORMER, path, is_sure ? "its successor" : first->expected,
            is_sure ? "the file that had this name before"
                    : arena_printf(judgement->arena, "%s like the file that had this name before",
                                   first->found),
            is_sure ? promise : first->promise, .name = name);
    } else {
        LIST_EXTEND(judgement->arena, *breaches, fewest);
    }
}

/* Whether the repair has kept @node under a name of its own. It clears a file that is empty. */
static bool is_salvaged(const Matching *matching, const Node *node)
{
    GHashTableIter entries;
    gpointer entry;

    if (!value_number(history_field_at(node, FIELD_SIZE, matching->judgement.ceiling))) {
        return true;
    }
    g_hash_table_iter_init(&entries, matching->tree->entries);
    while (*matching->judgement.profile->salvage &&
           g_hash_table_iter_next(&entries, NULL, &entry)) {
        Breaches found = {0};

        if (is_salvage(matching, ((Entry *)entry)->path)) {
            breach_check_inode(&matching->judgement, node, entry, &found);
            if (fits(found)) {
                return true;
            }
        }
    }
    return false;
}

static void find_missing(const Matching *matching, const char *path, Breaches *breaches)
{
    const Judgement *judgement = &matching->judgement;
    g_autoptr(GList) names = history_names_in(judgement->directory);

    for (const GList *item = names; item; item = item->next) {
        const Name *name = item->data;
        const Checkpoint *promise = promise_of_name(judgement->promises, name, judgement->passed);
        g_autofree char *inner = g_strconcat(path[1] ? path : "", "/", name->text, NULL);

        if (promise && !g_hash_table_contains(matching->tree->entries, inner) &&
            !breach_ever_was(judgement, name->changes, promise->begin, (Value){0})) {
            const Node *node = history_named_at(judgement->history, name, judgement->ceiling);
            bool grew = has_changed(judgement, name->directory->fields[FIELD_SIZE], promise);

            BREACH_ADD(judgement, breaches, DURABLE_MISSING,
                       arena_take(judgement->arena, g_steal_pointer(&inner)), "present", "absent",
                       promise,
                       FACT_IF(MOVING, has_changed(judgement, name->changes, promise)) |
                           FACT_IF(DIRECTORY_GREW, grew) |
                           FACT_IF(SALVAGED, grew && is_salvaged(matching, node)),
                       node, .name = name);
        }
    }
}

static void match_inode(const Matching *matching, const Node *node, const Entry *entry,
                        Breaches *breaches)
{
    const char *path = entry->path;
    const GPtrArray *children = g_hash_table_lookup(matching->tree->children, path);
    Breaches own = {0};

    breach_check_inode(&matching->judgement, node, entry, &own);
    if (matching->certain) {
        matching->certain[node->id] = entry;
    }
    if (entry->type != TYPE_DIR) {
        LIST_EXTEND(matching->judgement.arena, *breaches, own);
        return;
    }
    /* A directory's entries say more than its link count does. */
    Matching inside = *matching;
    inside.judgement.directory = node;
    find_missing(&inside, path, breaches);
    for (unsigned i = 0; children && i < children->len; i++) {
        match_entry(&inside, children->pdata[i], breaches);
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

        if (path && (breach_is_real(breach) || breach->consequence == DURABLE_MISSING) &&
            g_str_has_prefix(path, told) && strchr("/", path[strlen(told)])) {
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

        if (promise && !matching->matched[id] && lineage_survives(judgement, node) &&
            !is_told(judgement, breaches, node, promise->position) &&
            !is_told(judgement, breaches, node, judgement->ceiling)) {
            const char *path = arena_take(
                judgement->arena, history_path_at(judgement->history, node, promise->position));

            BREACH_ADD(&matching->judgement, breaches, DURABLE_LOST, path ? path : "/",
                       "present under its old name or its new one", "lost", promise, .node = node);
            if (!breaches->at[breaches->count - 1].waiver) {
                return;
            }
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
        g_autofree const Entry **certain = g_new0(const Entry *, history->nodes->len + 1);
        Matching whole = *matching;

        whole.certain = certain;
        match_inode(&whole, root, entry, breaches);
        updates_check_pairs(&matching->judgement, certain, breaches);
    } else {
        Matching inside = *matching;

        inside.judgement.directory = root;
        find_missing(&inside, "/", breaches);
    }
    if (breaches_count_real(*breaches, 0) <= MAX_TOLD) {
        find_lost(matching, breaches);
    }
}

static bool has_kind(Breaches breaches, const Breach *breach)
{
    EACH(other, breaches) {
        if (other->waiver == breach->waiver && other->consequence == breach->consequence &&
            (!breach_is_real(breach) || signature_covers(&other->signature, &breach->signature))) {
            return true;
        }
    }
    return false;
}

/* Until there is a finding, it adds each breach; and from then on, those of another kind. */
static void judge_at(Arena *arena, Matching *matching, uint32_t passed, Breaches *breaches,
                     Breaches *kinds, bool *stands)
{
    g_autoptr(Arena) scratch = matching->judgement.arena = arena_new();
    size_t before = breaches->count;
    bool stood = *stands;
    Breaches found = {0};

    matching->judgement.passed = passed;
    judge(matching, &found);
    EACH(breach, found) {
        if (history_hides(matching->judgement.history, breach->path)) {
            continue;
        }

        bool is_new = !has_kind(*kinds, breach);
        if (is_new) {
            LIST_ADD(arena, *kinds, *breach);
        }
        if (is_new || (!stood && !breach->waiver)) {
            LIST_ADD(arena, *breaches, *breach);
        }
        *stands |= !breach->waiver;
    }
    ARENA_KEEP(arena, breaches->count > before ? g_steal_pointer(&scratch) : NULL, arena_free);
}

/* A crash can hold what the calls did that had begun when its last write was submitted. */
Breaches oracle_judge(Arena *arena, const Oracle *oracle, Tree tree, const Crash *crash)
{
    const History *history = oracle->rules.history;
    TreeIndex index = tree_index(arena, tree);
    g_autofree bool *matched = g_new(bool, history->nodes->len + 1);
    Matching matching = {oracle->rules, &index, matched, NULL};
    uint32_t first = crash->promises[0],
             last = MIN(crash->promises[1], history->checkpoints->len - 1);
    Breaches breaches = {0}, kinds = {0};
    bool stands = false;

    matching.judgement.crash = crash;
    for (uint32_t passed = first, stride = 1; passed <= last;
         passed = passed < last ? MIN(passed + stride, last) : last + 1) {
        bool stood = stands;

        matching.judgement.ceiling = history_ceiling(history, passed, crash->steps);
        judge_at(arena, &matching, passed, &breaches, &kinds, &stands);
        stride += stands && !stood ? (last - passed) / FURTHER_PROMISES : 0;
    }
    /* What a later sync is to blame for must not hide the loss of what an earlier one had saved. */
    if (breaches.count && crash->intact < first) {
        matching.judgement.ceiling = history_ceiling(history, first, crash->steps);
        judge_at(arena, &matching, crash->intact, &breaches, &kinds, &stands);
    }
    return breaches;
}

Judgement oracle_judgement(Arena *arena, const Oracle *oracle, const Crash *crash)
{
    Judgement judgement = oracle->rules;

    judgement.arena = arena;
    judgement.crash = crash;
    judgement.passed = MIN(crash->promises[1], judgement.history->checkpoints->len - 1);
    judgement.ceiling = history_ceiling(judgement.history, judgement.passed, crash->steps);
    return judgement;
}

bool oracle_is_final(const Oracle *oracle, Tree tree)
{
    uint32_t end = oracle->rules.history->checkpoints->len - 1;
    g_autoptr(Arena) arena = arena_new();
    Breaches breaches =
        oracle_judge(arena, oracle, tree, &(Crash){.promises = {end, end}, .intact = end});

    EACH(breach, breaches) {
        if (!breach->waiver || waiver_admits_loss(breach->waiver)) {
            return false;
        }
    }
    return true;
}

Oracle *oracle_new(Judgement rules)
{
    Promises *promises = promises_new(rules.history, rules.profile, !rules.unsynced);

    rules.promises = promises;
    rules.bytes = bytes_new(rules.contents);
    return g_memdup2(&(Oracle){rules, promises}, sizeof(Oracle));
}

void oracle_free(Oracle *oracle)
{
    promises_free(oracle->promises);
    bytes_free(oracle->rules.bytes);
    g_free(oracle);
}
