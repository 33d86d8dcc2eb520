/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/store-rows.h"

#include "common/text.h"
#include "formats/committer.h"
#include "formats/model-shapes.h"

#define COUNT(status) "count(*) FILTER (WHERE status = '" status "') AS " status ", "
#define COUNTS                                                                         \
    "count(*) AS workloads, " COUNT("pass") COUNT("fail") COUNT("skip") COUNT("error") \
        COUNT("unstable") "total(seconds) AS seconds"
#define FLAG(condition, name) "iif(" condition ", 'true', 'false') AS " name "_json"
#define REPRODUCER_KEY "(target, reproducer, consequence)"
#define MAX_PROBLEMS "50"

/* These three take @parameters. */
static bool change(Store *store, const char *statement, const char *another, json_t *parameters,
                   GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) owned = parameters;

    return committer_run(store->committer, (const char *[]){statement, another, NULL}, owned,
                         error);
}

static json_t *query(Store *store, const char *statement, json_t *parameters, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) owned = parameters;

    return sql_rows(store->db, statement, owned, error);
}

/* Reads the rows into a list of @shape, with each one's target spelt out. */
static bool query_list(Arena *arena, Store *store, const char *statement, json_t *parameters,
                       const Shape *shape, void *list, GError **error)
{
    g_autoptr(json_t) rows = query(store, statement, parameters, error);
    g_autoptr(GError) misfit = NULL;
    json_t *row;
    size_t index;

    json_array_foreach(rows, index, row) {
        size_t number = (size_t)json_integer_value(json_object_get(row, "target"));
        const StoredTarget *target =
            number < store->settings->targets.count ? &store->settings->targets.at[number] : NULL;

        if (target) {
            json_object_update_new(
                row, shape_encode(&target_id_shape,
                                  &(TargetId){(uint32_t)number, pairs_get(target->profile, "name"),
                                              target->kernel},
                                  false));
        }
    }
    return rows && (shape_decode(LIST_OF(shape), rows, list, arena, false, &misfit) ||
                    fail_input(error,
                               "%s: is damaged, since among its rows %s; start the campaign again "
                               "in another folder",
                               sqlite3_db_filename(store->db, "main"), misfit->message));
}

bool store_add_result(Store *store, const WorkloadResult *result, GError **error)
{
    return (!result->under_kvm ||
            change(store,
                   "INSERT OR REPLACE INTO accelerated VALUES (:target, :workload, :under_kvm)",
                   NULL, shape_encode(&workload_result_shape, result, false), error)) &&
           change(store,
                  "INSERT OR REPLACE INTO results VALUES (:target, :workload, :ordinal, :name, "
                  ":skeleton,"
                  " :status, :reason, :images, :examined, :exhaustive, :seconds, :script)",
                  "INSERT OR IGNORE INTO findings SELECT :target, :workload, key, value, NULL FROM "
                  "json_each(:findings)",
                  shape_encode(&workload_result_shape, result, false), error);
}

bool store_add_reproducer(Store *store, const Reproducer *reproducer, GError **error)
{
    return change(store,
                  "INSERT OR IGNORE INTO reproducers VALUES (:target, :reproducer, :consequence, "
                  ":steps, :message, :verified, :file, :command, :files, :result)",
                  NULL, shape_encode(&reproducer_shape, reproducer, false), error);
}

static json_t *group_key(const Group *group, const char *reproducer)
{
    return json_pack("{si ss ss ss}", "target", group->target.index, "workload", group->workload,
                     "consequence", consequence_names[group->consequence], "reproducer",
                     reproducer);
}

bool store_attach(Store *store, const Group *group, const char *reproducer, GError **error)
{
    return change(store,
                  "UPDATE findings SET reproducer = :reproducer WHERE (target, workload, "
                  "consequence) = (:target, :workload, :consequence)",
                  NULL, group_key(group, reproducer), error);
}

bool store_has_reproducer(Store *store, const Group *group, const char *reproducer, bool *has,
                          GError **error)
{
    g_autoptr(json_t) rows = query(store,
                                   "SELECT 1 FROM reproducers WHERE " REPRODUCER_KEY
                                   " = (:target, :reproducer, :consequence)",
                                   group_key(group, reproducer), error);

    *has = json_array_size(rows);
    return rows;
}

bool store_finish_shard(Store *store, GError **error)
{
    return change(
        store, "INSERT OR IGNORE INTO finished_shards VALUES (:shard, :shards)", NULL,
        json_pack("{si si}", "shard", store->settings->shard, "shards", store->settings->shards),
        error);
}

bool store_status(Store *store, uint32_t target, const char *workload, int *status, GError **error)
{
    g_autoptr(json_t) rows =
        query(store, "SELECT status FROM results WHERE (target, workload) = (:target, :workload)",
              json_pack("{si ss}", "target", target, "workload", workload), error);
    const char *name = json_string_value(json_object_get(json_array_get(rows, 0), "status"));

    *status = name ? text_choose(name, "status", workload_status_names, NULL) : -1;
    return rows;
}

#define T StoreTotals
static const Shape totals_shape = {STRUCT(MEMBER(NULL, counts, &status_counts_shape, INLINE),
                                          PLAIN(unreadable), PLAIN(unshrunk), PLAIN(complete))};

bool store_totals(Store *store, const char *stand_in, StoreTotals *totals, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    LIST(StoreTotals) rows = {0};

    if (!query_list(
            arena, store,
            "SELECT " COUNTS ", count(*) FILTER (WHERE reason = '" NOT_SHRUNK "') AS unshrunk"
            ", count(*) FILTER (WHERE status = 'error' AND instr(script, :start) = 1) AS "
            "unreadable, " FLAG(
                "EXISTS (SELECT 1 FROM finished_shards WHERE (shard, shards) = (:shard, :shards))"
                " OR EXISTS (SELECT 1 FROM finished_shards GROUP BY shards HAVING count(*) = "
                "shards)",
                "complete") " FROM results",
            json_pack("{ss si si}", "start", stand_in, "shard", store->settings->shard, "shards",
                      store->settings->shards),
            &totals_shape, &rows, error)) {
        return false;
    }
    *totals = *rows.at;
    return true;
}

bool store_targets(Arena *arena, Store *store, TargetCounts *targets, GError **error)
{
    bool ok =
        query_list(arena, store,
                   "SELECT target, " COUNTS ", total(images) AS images, sum(examined) AS examined,"
                   " sum(under_kvm) AS under_kvm,"
                   " count(*) FILTER (WHERE status IN ('pass', 'fail') AND NOT exhaustive) AS "
                   "partly_covered FROM results LEFT JOIN accelerated USING (target, workload)"
                   " GROUP BY target",
                   NULL, &target_count_shape, targets, error);

    EACH(row, *targets) {
        row->accel = accel_used(row->examined, row->under_kvm);
    }
    return ok;
}

bool store_skeletons(Arena *arena, Store *store, SkeletonCounts *skeletons, GError **error)
{
    return query_list(arena, store,
                      "SELECT target, skeleton, " COUNTS " FROM results GROUP BY target, skeleton",
                      NULL, &skeleton_count_shape, skeletons, error);
}

bool store_problems(Arena *arena, Store *store, Problems *problems, GError **error)
{
    return query_list(arena, store,
                      "SELECT target, workload, name, status, reason FROM results WHERE "
                      "status IN ('error', 'unstable') ORDER BY ordinal LIMIT " MAX_PROBLEMS,
                      NULL, &problem_shape, problems, error);
}

bool store_groups(Arena *arena, Store *store, Groups *groups, GError **error)
{
    return query_list(
        arena, store,
        "WITH shown AS MATERIALIZED (SELECT target, reproducer, consequence, steps, message, "
        "verified, file, command,"
        "  (SELECT json_extract(value, '$.state') FROM json_each(iif(json_valid(result_json), "
        "result_json, '{}'), '$.findings')"
        "   WHERE json_extract(value, '$.message') = reproducers.message) AS state FROM "
        "reproducers)"
        " SELECT target, skeleton, consequence, workloads, workload, name, steps, reproducer, "
        "command, state,"
        " coalesce(shown.message, groups.message) AS message, '" REPRODUCER_FOLDER
        "/' || file AS file, " FLAG(
            "verified", "verified") " FROM groups LEFT JOIN shown USING " REPRODUCER_KEY
                                    " ORDER BY target, length(steps), steps, consequence, ordinal",
        NULL, &group_shape, groups, error);
}

bool store_waiting_groups(Arena *arena, Store *store, uint32_t target, uint64_t last,
                          Groups *groups, GError **error)
{
    return query_list(arena, store,
                      "SELECT * FROM groups WHERE target = :target AND reproducer IS NULL AND "
                      "ordinal <= :last ORDER BY ordinal",
                      json_pack("{si sI}", "target", target, "last", (json_int_t)last),
                      &group_shape, groups, error);
}

bool store_reproduced_groups(Arena *arena, Store *store, uint32_t target, Groups *groups,
                             GError **error)
{
    return query_list(
        arena, store,
        "SELECT * FROM groups WHERE target = :target AND reproducer IS NOT NULL ORDER BY ordinal",
        json_pack("{si}", "target", target), &group_shape, groups, error);
}

bool store_reproducers(Arena *arena, Store *store, unsigned limit, Reproducers *reproducers,
                       GError **error)
{
    return query_list(
        arena, store,
        "SELECT target, reproducer, consequence, steps, message, file, command, files_json, "
        "iif(:limit, result_json, NULL) AS result_json, " FLAG(
            "verified",
            "verified") " FROM reproducers WHERE " REPRODUCER_KEY
                        " IN (SELECT target, reproducer, consequence FROM groups)"
                        " ORDER BY length(steps), steps, target LIMIT iif(:limit, :limit, -1)",
        json_pack("{si}", "limit", limit), &reproducer_shape, reproducers, error);
}

bool store_put_open(Store *store, const OpenFinding *finding, GError **error)
{
    return change(store,
                  "INSERT OR REPLACE INTO open_findings VALUES (:id, :group, :profile, :options)",
                  NULL, shape_encode(&open_finding_shape, finding, false), error);
}

bool store_open_findings(Arena *arena, Store *store, OpenFindings *findings, GError **error)
{
    return query_list(arena, store, "SELECT * FROM open_findings ORDER BY id", NULL,
                      &open_finding_shape, findings, error);
}

bool store_keep(Store *store, const Kept *kept, GError **error)
{
    return change(store,
                  "INSERT OR IGNORE INTO corpus VALUES (:target, :workload, :script, :traits, "
                  ":focused, :seconds, :fertile)",
                  NULL, shape_encode(&kept_shape, kept, false), error);
}

bool store_add_focus(Store *store, uint32_t target, const KernelFunction *function, GError **error)
{
    json_t *row = shape_encode(&function_shape, function, false);

    json_object_set_new(row, "target", json_integer(target));
    return change(store,
                  "INSERT OR IGNORE INTO focus VALUES (:target, :name, :module, :address, :size)",
                  NULL, row, error);
}

bool store_kept(Arena *arena, Store *store, uint32_t target, KeptWorkloads *kept, GError **error)
{
    return query_list(
        arena, store,
        "SELECT target, workload, script, traits, focused, seconds, " FLAG(
            "fertile", "fertile") " FROM corpus WHERE target = :target ORDER BY rowid",
        json_pack("{si}", "target", target), &kept_shape, kept, error);
}

bool store_focus(Arena *arena, Store *store, uint32_t target, KernelFunctions *functions,
                 GError **error)
{
    return query_list(arena, store,
                      "SELECT name, module, address, size FROM focus WHERE target = :target ORDER "
                      "BY address, name",
                      json_pack("{si}", "target", target), &function_shape, functions, error);
}

bool store_refile(Store *store, const Group *group, WorkloadStatus status, const char *reason,
                  GError **error)
{
    json_t *row = group_key(group, or_empty(group->reproducer));

    json_object_update_new(row, json_pack("{ss ss ss*}", "skeleton", group->skeleton, "status",
                                          workload_status_names[status], "reason", reason));
    return change(store,
                  "UPDATE results SET (skeleton, status, reason) = (:skeleton, :status, :reason) "
                  "WHERE (target, workload) = (:target, :workload)",
                  status == WORKLOAD_FAIL
                      ? "UPDATE findings SET reproducer = :reproducer WHERE (target, workload) = "
                        "(:target, :workload)"
                      : "DELETE FROM findings WHERE (target, workload) = (:target, :workload)",
                  row, error);
}

bool store_unshrunk(Arena *arena, Store *store, uint32_t target, Groups *groups, GError **error)
{
    return query_list(arena, store,
                      "SELECT target, skeleton, consequence, 1 AS workloads, workload, name, "
                      "message, script FROM findings CROSS JOIN results USING (target, workload)"
                      " WHERE target = :target AND reason = '" NOT_SHRUNK "' ORDER BY ordinal",
                      json_pack("{si}", "target", target), &group_shape, groups, error);
}
