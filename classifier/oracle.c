/*
 * A recovered tree has no identities, so each entry is matched, from the root down, with the inodes
 * that its name may stand for. It is in order if any one of them explains it and all below it.
 */
#include "classifier/oracle.h"

#include "classifier/consequence.h"
#include "classifier/flux.h"
#include "classifier/lineage.h"
#include "classifier/tree.h"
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
    const Tree *tree;
    bool *matched; /* by node id */
} Matching;

static void match_inode(const Matching *matching, const Node *node, const json_t *entry,
                        json_t *breaches);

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
        const json_t *id = g_array_index(name->changes, Change, i).value;
        Node *node = history_node(judgement->history, json_integer_value(id));
        const Checkpoint *links = node ? facet_promise(matching, node, FACET_LINKS) : NULL;

        if (links && !breach_ever_was(judgement, name->changes, links->begin, id)) {
            *promise = links;
        } else if (node && !g_ptr_array_find(nodes, node, NULL)) {
            g_ptr_array_add(nodes, node);
        }
    }
    return nodes;
}

/* Whether @entry is a file that @name stood for before those that it may stand for, its @nodes. */
static bool is_former_file(const Matching *matching, const Name *name, GPtrArray *nodes,
                           const json_t *entry)
{
    uint32_t end = count_up_to(name->changes, matching->judgement.ceiling);

    for (uint32_t i = end; i-- && end - i <= MAX_FORMER_FILES;) {
        Node *node =
            history_node(matching->judgement.history,
                         json_integer_value(g_array_index(name->changes, Change, i).value));
        g_autoptr(json_t) found = json_array();

        if (node && !g_ptr_array_find(nodes, node, NULL)) {
            breach_check_inode(&matching->judgement, node, entry, found);
            /* Its link count may have been promised to be 0. */
            if (json_array_size(found) == !!consequence_find(found, "durable/nlink")) {
                return true;
            }
        }
    }
    return false;
}

static void match_entry(const Matching *matching, const Node *directory, const json_t *entry,
                        json_t *breaches)
{
    const char *path = json_text(entry, "path");
    const Name *name = g_hash_table_lookup(directory->entries, strrchr(path, '/') + 1);
    const Checkpoint *promise =
        name ? promise_of_name(matching->judgement.promises, name, matching->judgement.passed)
             : facet_promise(matching, directory, FACET_ENTRIES);
    g_autoptr(GPtrArray) nodes = name ? candidates(matching, name, &promise) : g_ptr_array_new();
    g_autoptr(json_t) fewest = NULL;
    const Node *best = NULL;

    for (unsigned i = 0; i < nodes->len; i++) {
        const Node *node = nodes->pdata[i];
        json_t *found = json_array();

        if (!flux_moves(&matching->judgement, node)) {
            match_inode(matching, node, entry, found);
        }
        matching->matched[node->id] |= json_array_size(found) == 0;
        if (!fewest || json_array_size(found) < json_array_size(fewest)) {
            json_decref(fewest);
            fewest = json_incref(found);
            best = node;
        }
        json_decref(found);
    }
    /* That a file has bytes which it never had says less than that it is the wrong file. */
    if (best && promise && breach_is_unsynced(json_array_get(fewest, 0)) &&
        is_former_file(matching, name, nodes, entry)) {
        matching->matched[best->id] = true;
        breach_add(breaches, "former", path, g_strdup("its successor"),
                   g_strdup("the file that had this name before"), promise);
    } else if (best) {
        matching->matched[best->id] = true;
        json_array_extend(breaches, fewest);
    } else if (promise && !is_salvage(matching, path) &&
               (name || !flux_may_garble(&matching->judgement, directory, promise))) {
        breach_add(breaches, "extra", path, g_strdup("absent"), g_strdup("present"), promise);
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
        const Node *node = history_node(
            judgement->history, json_integer_value(g_array_index(name->changes, Change, i).value));

        if (node && !promise_of_existence(judgement->promises, node, judgement->passed)) {
            return true;
        }
    }
    return false;
}

static void find_missing(const Matching *matching, const Node *directory, const char *path,
                         json_t *breaches)
{
    const Judgement *judgement = &matching->judgement;
    g_autoptr(GList) names = history_names_in(directory);

    for (const GList *item = names; item; item = item->next) {
        const Name *name = item->data;
        const Checkpoint *promise = promise_of_name(judgement->promises, name, judgement->passed);
        g_autofree char *inner = g_strconcat(path[1] ? path : "", "/", name->text, NULL);

        if (promise && !g_hash_table_contains(matching->tree->entries, inner) &&
            !breach_ever_was(judgement, name->changes, promise->begin, NULL) &&
            !is_half_replaced(judgement, name, promise) &&
            !flux_may_lose(judgement, name, promise)) {
            breach_add(breaches, "missing", inner, g_strdup("present"), g_strdup("absent"),
                       promise);
        }
    }
}

static void match_inode(const Matching *matching, const Node *node, const json_t *entry,
                        json_t *breaches)
{
    const char *path = json_text(entry, "path");
    const GPtrArray *children = g_hash_table_lookup(matching->tree->children, path);
    g_autoptr(json_t) own = json_array();

    if (!flux_unwritten(&matching->judgement, node)) {
        breach_check_inode(&matching->judgement, node, entry, own);
    }
    if (!g_str_equal(json_text(entry, "type"), "dir")) {
        json_array_extend(breaches, own);
        return;
    }
    /* A directory's entries say more than its link count does. */
    find_missing(matching, node, path, breaches);
    for (unsigned i = 0; children && i < children->len; i++) {
        match_entry(matching, node, children->pdata[i], breaches);
    }
    json_array_extend(breaches, own);
}

/* Whether a breach is about the path that @node had at @position, or about a directory of it. */
static bool is_told(const Judgement *judgement, const json_t *breaches, const Node *node,
                    uint32_t position)
{
    g_autofree char *path = history_path_at(judgement->history, node, position);
    const json_t *breach;
    size_t index;

    json_array_foreach(breaches, index, breach) {
        const char *told = json_text(breach, "path");

        if (path && g_str_has_prefix(path, told) && strchr("/", path[strlen(told)])) {
            return true;
        }
    }
    return false;
}

/* While it is renamed, a file may have either name, but not neither. */
static void find_lost(const Matching *matching, json_t *breaches)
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
            g_autofree char *path = history_path_at(judgement->history, node, promise->position);

            breach_add(breaches, "lost", path ? path : "/",
                       g_strdup("present under its old name or its new one"), g_strdup("lost"),
                       promise);
            return;
        }
    }
}

static void judge(const Matching *matching, json_t *breaches)
{
    const History *history = matching->judgement.history;
    const Node *root = history_node(history, 1);
    const json_t *entry = g_hash_table_lookup(matching->tree->entries, "/");

    memset(matching->matched, 0, history->nodes->len + 1);
    if (entry) {
        match_inode(matching, root, entry, breaches);
    } else {
        find_missing(matching, root, "/", breaches);
    }
    if (!(matching->judgement.quirks & QUIRK_UNORDERED) && json_array_size(breaches) <= MAX_TOLD) {
        find_lost(matching, breaches);
    }
}

/* A crash's writes can hold what the calls did that had begun when the last of them was submitted.
 */
static json_t *judge_span(const Oracle *oracle, const json_t *tree, uint32_t first, uint32_t last,
                          uint32_t steps)
{
    const History *history = oracle->rules.history;
    g_auto(Tree) index = {NULL};
    g_autofree bool *matched = g_new(bool, history->nodes->len + 1);
    Matching matching = {oracle->rules, &index, matched};
    json_t *breaches = json_array();

    tree_index(&index, tree);
    last = MIN(last, history->checkpoints->len - 1);
    for (uint32_t passed = first, stride = 1; passed <= last;
         passed = passed < last ? MIN(passed + stride, last) : last + 1) {
        g_autoptr(json_t) found = json_array();

        matching.judgement.passed = passed;
        matching.judgement.ceiling = history_ceiling(history, passed, steps);
        judge(&matching, found);
        if (json_array_size(breaches)) {
            consequence_add_new(breaches, found);
        } else if (json_array_size(found)) {
            json_array_extend(breaches, found);
            stride += (last - passed) / FURTHER_PROMISES;
        }
    }
    return breaches;
}

/* How many were passed at the first instant of a crash, or the last. A stored one may lack the key.
 */
static uint32_t promises_passed(const json_t *crash, size_t end)
{
    const json_t *passed = json_object_get(crash, "promises");

    return (uint32_t)json_integer_value(
        json_array_get(passed ? passed : json_object_get(crash, "checkpoints"), end));
}

json_t *oracle_judge(const Oracle *oracle, const json_t *tree, const json_t *crash)
{
    return judge_span(oracle, tree, promises_passed(crash, 0), promises_passed(crash, 1),
                      (uint32_t)json_int(crash, "steps"));
}

Judgement oracle_judgement(const Oracle *oracle, const json_t *crash)
{
    Judgement judgement = oracle->rules;

    judgement.passed = MIN(promises_passed(crash, 1), judgement.history->checkpoints->len - 1);
    judgement.ceiling =
        history_ceiling(judgement.history, judgement.passed, (uint32_t)json_int(crash, "steps"));
    return judgement;
}

bool oracle_is_final(const Oracle *oracle, const json_t *tree)
{
    uint32_t end = oracle->rules.history->checkpoints->len - 1;
    g_autoptr(json_t) breaches = judge_span(oracle, tree, end, end, 0);

    return json_array_size(breaches) == 0;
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
