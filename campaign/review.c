#include "campaign/review.h"

#include "campaign/known.h"
#include "campaign/recipe.h"
#include "campaign/reproduce.h"
#include "classifier/unjudged.h"
#include "workloads/discover.h"

#define COUNT(status) "count(*) FILTER (WHERE status = '" status "') AS " status ", "
#define COUNTS                                                                         \
    "count(*) AS workloads, " COUNT("pass") COUNT("fail") COUNT("skip") COUNT("error") \
        COUNT("unstable") "total(seconds) AS seconds"
#define MAX_PROBLEMS "50"

bool precedents_open(Precedents *precedents, const json_t *options, GError **error)
{
    const char *known = json_string_value(json_object_get(options, "known"));
    const char *baseline = json_string_value(json_object_get(options, "baseline"));

    if (!known && json_flag(options, "accept")) {
        return fail_input(error, "--accept needs --known FILE, to add the findings to");
    }
    bool to_be_made =
        known && json_flag(options, "accept") && !g_file_test(known, G_FILE_TEST_EXISTS);
    return (!known || to_be_made || (precedents->known = known_load(known, error))) &&
           (!baseline || (precedents->baseline = store_open(baseline, false, error)));
}

void precedents_clear(Precedents *precedents)
{
    json_decref(precedents->known);
    g_clear_pointer(&precedents->baseline, store_free);
}

/* Returns the rows of a query, with each one's target spelt out. */
static json_t *rows_by_target(Store *store, const char *statement, GError **error)
{
    json_t *rows = store_query(store, statement, NULL, error), *row;
    size_t index;

    json_array_foreach(rows, index, row) {
        const json_t *target = json_array_get(json_object_get(store->recipe, "targets"),
                                              (size_t)json_int(row, "target"));
        const json_t *kernel = json_object_get(target, "kernel");

        json_object_update_new(row, json_pack("{ss ss ss}", "fs",
                                              json_text(json_object_get(target, "profile"), "name"),
                                              "kernel", json_text(kernel, "release"), "kernel_name",
                                              json_text(kernel, "name")));
    }
    return rows;
}

static json_t *list_groups(Store *store, GError **error)
{
    json_t *groups = rows_by_target(
               store,
               "SELECT target, skeleton, consequence, workloads, workload, name, steps,"
               " coalesce(reproducers.message, groups.message) AS message, reproducer, verified, "
               "'" REPRODUCER_FOLDER "/' || file AS file, command"
               " FROM groups LEFT JOIN reproducers USING (target, reproducer, consequence) ORDER "
               "BY target, length(steps), steps, consequence, ordinal",
               error),
           *group;
    size_t index;

    json_array_foreach(groups, index, group) {
        json_object_set_new(group, "verified", json_boolean(json_int(group, "verified")));
    }
    return groups;
}

json_t *review_skeletons(Store *store, GError **error)
{
    return rows_by_target(
        store, "SELECT target, skeleton, " COUNTS " FROM results GROUP BY target, skeleton", error);
}

json_t *review_reproducers(Store *store, unsigned limit, GError **error)
{
    return store_query(store,
                       "SELECT * FROM reproducers WHERE (target, reproducer, consequence) IN "
                       "(SELECT target, reproducer, consequence FROM groups)"
                       " ORDER BY length(steps), steps, target LIMIT :limit",
                       json_pack("{si}", "limit", limit), error);
}

static bool same_text(const json_t *a, const json_t *b, const char *key)
{
    return json_equal(json_object_get(a, key), json_object_get(b, key));
}

/* Two targets are compared if they have one profile, and one kernel where both campaigns have that.
 */
static bool is_counterpart(const json_t *row, const json_t *other, const json_t *other_targets)
{
    const json_t *target;
    size_t index;

    json_array_foreach(other_targets, index, target) {
        if (same_text(row, target, "fs") && same_text(row, target, "kernel_name")) {
            return same_text(other, target, "target");
        }
    }
    return same_text(row, other, "fs");
}

/* A campaign's groups and targets. */
typedef struct {
    Store *store;
    json_t *groups, *targets;
} Side;

static bool side_open(Side *side, Store *store, GError **error)
{
    side->store = store;
    return (side->groups = list_groups(store, error)) &&
           (side->targets = rows_by_target(
                store,
                "SELECT target, " COUNTS ", total(images) AS images, sum(examined) AS examined,"
                " count(*) FILTER (WHERE status IN ('pass', 'fail') AND NOT exhaustive) AS "
                "partly_covered FROM results GROUP BY target",
                error));
}

static void side_clear(Side *side)
{
    json_decref(side->groups);
    json_decref(side->targets);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Side, side_clear)

static bool has_like(const Side *side, const json_t *group)
{
    const json_t *other;
    size_t index;

    json_array_foreach(side->groups, index, other) {
        if (same_text(group, other, "consequence") &&
            (same_text(group, other, "skeleton") || same_text(group, other, "steps")) &&
            is_counterpart(group, other, side->targets)) {
            return true;
        }
    }
    return false;
}

/* A group that has gone is fixed only if the workload that showed it has run again. */
static json_t *list_gone(const Side *now, const Side *before, GError **error)
{
    g_autoptr(json_t) gone = json_array();
    json_t *group, *target;
    size_t i, j;

    json_array_foreach(before->groups, i, group) {
        bool rerun = false;

        if (has_like(now, group)) {
            continue;
        }
        json_array_foreach(now->targets, j, target) {
            g_autoptr(json_t) rows =
                store_query(now->store,
                            "SELECT 1 FROM results WHERE (target, workload) = (:target, :workload) "
                            "AND status IN ('pass', 'fail')",
                            json_pack("{sO ss}", "target", json_object_get(target, "target"),
                                      "workload", json_text(group, "workload")),
                            error);

            if (!rows) {
                return NULL;
            }
            rerun |= json_array_size(rows) && is_counterpart(group, target, now->targets);
        }
        json_object_set_new(group, "status", json_string(rerun ? "fixed" : "not rerun"));
        json_array_append(gone, group);
    }
    return g_steal_pointer(&gone);
}

/* Gives each group its status, and returns the known entries that match none. */
static json_t *judge_groups(const Side *now, const Side *before, const json_t *known, bool *any_new)
{
    json_t *unused = json_array(), *group, *entry;
    size_t index;

    json_array_foreach(now->groups, index, group) {
        bool is_new = !(entry = known_match(known, group)) && !has_like(before, group);

        json_object_set_new(group, "status",
                            json_string(is_new  ? "new"
                                        : entry ? "known"
                                                : "unchanged"));
        if (entry) {
            json_object_set(group, "note", json_object_get(entry, "note"));
            json_object_set_new(entry, "used", json_true());
        }
        *any_new |= is_new;
    }
    json_array_foreach(known, index, entry) {
        if (!json_flag(entry, "used")) {
            json_array_append(unused, entry);
        }
    }
    return unused;
}

/* Also those that have no result yet. */
static json_t *list_kernels(const json_t *recipe)
{
    json_t *names = json_array(), *target;
    size_t index;

    json_array_foreach(json_object_get(recipe, "targets"), index, target) {
        json_t *name = json_object_get(json_object_get(target, "kernel"), "name");

        if (!json_equal(name, json_array_get(names, json_array_size(names) - 1))) {
            json_array_append(names, name);
        }
    }
    return names;
}

static json_t *describe_progress(Store *store, GError **error)
{
    g_autoptr(json_t) rows = store_query(
        store,
        "SELECT (SELECT count(*) FROM results) AS done,"
        " EXISTS (SELECT 1 FROM finished_shards WHERE (shard, shards) = (:shard, :shards))"
        " OR EXISTS (SELECT 1 FROM finished_shards GROUP BY shards HAVING count(*) = shards) AS "
        "complete",
        json_incref(store->recipe), error);
    const json_t *row = json_array_get(rows, 0);

    return !rows ? NULL
                 : json_pack("{sI so sb sb sI sI}", "done", (json_int_t)json_int(row, "done"),
                             "total", json_count(recipe_trials(store->recipe)), "exact",
                             json_flag(store->recipe, "exact"), "complete",
                             json_int(row, "complete") != 0, "shard",
                             (json_int_t)json_int(store->recipe, "shard"), "shards",
                             (json_int_t)json_int(store->recipe, "shards"));
}

/* One entry for each profile, however many kernels it runs on. */
static json_t *list_left_out(const json_t *recipe)
{
    g_autoptr(json_t) seen = json_object();
    json_t *list = json_array(), *entry;
    size_t index;

    json_array_foreach(json_object_get(recipe, "left_out"), index, entry) {
        if (json_is_object(entry) && !json_object_get(seen, json_text(entry, "fs"))) {
            json_object_set(seen, json_text(entry, "fs"), entry);
            json_array_append(list, entry);
        }
    }
    return list;
}

/* What its profiles leave out; the same text may come more than once. */
static json_t *list_unjudged(const json_t *recipe)
{
    json_t *list = json_array(), *target;
    size_t index;

    json_array_foreach(json_object_get(recipe, "targets"), index, target) {
        g_autoptr(Profile) profile =
            profile_from_settings(json_object_get(target, "profile"), NULL);
        g_autoptr(json_t) texts =
            profile ? unjudged_list(NULL, profile, profile->quirks,
                                    profile->promises & PROPERTY_BIT(PROPERTY_DURABLE))
                    : NULL;

        json_array_extend(list, texts);
    }
    return list;
}

/* A file that is no test case is bad input, as it is for a run. Returns -1 on an error. */
static int exit_status(Store *store, bool any_new, GError **error)
{
    g_autoptr(json_t) rows = store_query(
        store,
        "SELECT count(*) AS problems, count(*) FILTER (WHERE instr(script, :start) = 1) AS bad"
        " FROM results WHERE status IN ('error', 'unstable')",
        json_pack("{ss}", "start", DISCOVER_STAND_IN), error);
    int64_t bad = json_int(json_array_get(rows, 0), "bad");
    int status = any_new                                               ? EXIT_FINDINGS
                 : json_int(json_array_get(rows, 0), "problems") > bad ? EXIT_TOOL
                                                                       : EXIT_PASS;

    return !rows ? -1 : MAX(status, bad ? EXIT_INPUT : EXIT_PASS);
}

json_t *review_campaign(Store *store, const Precedents *precedents, GError **error)
{
    g_auto(Side) now = {NULL};
    g_auto(Side) before = {NULL};
    bool any_new = false;

    if (!side_open(&now, store, error) ||
        (precedents->baseline && !side_open(&before, precedents->baseline, error))) {
        return NULL;
    }
    g_autoptr(json_t) review = describe_progress(store, error);
    g_autoptr(json_t) gone = review ? list_gone(&now, &before, error) : NULL;
    g_autoptr(json_t) problems =
        gone
            ? rows_by_target(store,
                             "SELECT target, workload, name, status, reason FROM results WHERE "
                             "status IN ('error', 'unstable') ORDER BY ordinal LIMIT " MAX_PROBLEMS,
                             error)
            : NULL;
    if (!problems) {
        return NULL;
    }
    json_object_set_new(review, "kernel_names", list_kernels(store->recipe));
    json_object_set_new(review, "left_out", list_left_out(store->recipe));
    json_object_set_new(review, "unjudged", list_unjudged(store->recipe));
    json_t *unused = judge_groups(&now, &before, precedents->known, &any_new);
    int status = exit_status(store, any_new, error);
    json_object_update_new(
        review, json_pack("{so sO sO sO sO sO so si}", "folder", json_valid_string(store->folder),
                          "options", json_object_get(store->recipe, "options"), "targets",
                          now.targets, "groups", now.groups, "gone", gone, "problems", problems,
                          "unused_known", unused, "exit", status));
    return status < 0 ? NULL : g_steal_pointer(&review);
}
