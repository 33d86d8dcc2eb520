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
#define WORKLOAD "(target, workload) = (:target, :workload)"
/* A workload that version 0.2 stored has its consequences in the place of facts. */
#define ALL_FINDINGS                                                                             \
    "(SELECT * FROM signatures UNION ALL SELECT target, workload, consequence, consequence, "    \
    "message, reproducer FROM findings WHERE NOT EXISTS (SELECT 1 FROM signatures AS own WHERE " \
    "(own.target, own.workload) = (findings.target, findings.workload)))"
#define STATEMENTS(...) ((const char *[]){__VA_ARGS__, NULL})
#define NATIVE_ONLY "(status IN ('pass', 'fail') AND reason IS NOT NULL)"
#define MAX_PROBLEMS "50"

/* These three take @parameters. */
static bool change(Store *store, const char **statements, json_t *parameters, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) owned = parameters;

    return committer_run(store->committer, statements, owned, error);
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
    return change(
        store,
        STATEMENTS(
            "INSERT OR REPLACE INTO results VALUES (:target, :workload, :ordinal, :name, "
            ":skeleton, :status, :reason, :images, :examined, :exhaustive, :seconds, :script)",
            "INSERT OR REPLACE INTO accelerated SELECT :target, :workload, :under_kvm WHERE "
            ":under_kvm",
            "INSERT OR REPLACE INTO native SELECT :target, :workload, :native WHERE :native",
            "WITH leads AS (SELECT value ->> 'facts' AS facts, value ->> 'message' AS message FROM "
            "json_each(:leads)) "
            "INSERT OR IGNORE INTO signatures SELECT :target, :workload, substr(facts, 1, "
            "instr(facts || ' ', ' ') - 1), "
            "facts, message, NULL FROM leads",
            "INSERT OR IGNORE INTO findings SELECT target, workload, consequence, message, NULL "
            "FROM signatures WHERE " WORKLOAD,
            "INSERT OR REPLACE INTO waived SELECT :target, :workload, value ->> 'note', value ->> "
            "'images' "
            "FROM json_each(:waived) WHERE value ->> 'by_design'"),
        shape_encode(&workload_result_shape, result, false), error);
}

bool store_add_reproducer(Store *store, const Reproducer *reproducer, GError **error)
{
    return change(
        store,
        STATEMENTS("INSERT OR IGNORE INTO reproducers VALUES (:target, :reproducer, :consequence, "
                   ":steps, :message, :verified, :file, :command, :files, :result)"),
        shape_encode(&reproducer_shape, reproducer, false), error);
}

static json_t *key_of(const Group *group)
{
    return json_pack("{si ss ss so ss*}", "target", group->target.index, "workload",
                     group->workload, "consequence", consequence_names[group->consequence], "facts",
                     shape_encode(&facts_shape, &group->facts, false), "reproducer",
                     group->reproducer);
}

bool store_attach(Store *store, const Group *group, GError **error)
{
    return change(store,
                  STATEMENTS("UPDATE signatures SET reproducer = :reproducer WHERE " WORKLOAD
                             " AND facts = :facts",
                             "UPDATE findings SET reproducer = :reproducer WHERE " WORKLOAD
                             " AND consequence = :consequence"),
                  key_of(group), error);
}

bool store_withdraw(Store *store, const Group *group, const char *reason, GError **error)
{
    json_t *row = key_of(group);

    json_object_set_new(row, "reason", json_string(reason));
    return change(
        store,
        STATEMENTS("UPDATE results SET (status, reason) = ('unstable', :reason) WHERE " WORKLOAD,
                   "DELETE FROM signatures WHERE " WORKLOAD " AND facts = :facts",
                   "DELETE FROM findings WHERE " WORKLOAD
                   " AND consequence NOT IN (SELECT consequence FROM signatures WHERE " WORKLOAD
                   ")"),
        row, error);
}

bool store_finish_shard(Store *store, GError **error)
{
    return change(
        store, STATEMENTS("INSERT OR IGNORE INTO finished_shards VALUES (:shard, :shards)"),
        json_pack("{si si}", "shard", store->settings->shard, "shards", store->settings->shards),
        error);
}

bool store_status(Store *store, uint32_t target, const char *workload, int *status, GError **error)
{
    g_autoptr(json_t) rows =
        query(store, "SELECT status FROM results WHERE " WORKLOAD,
              json_pack("{si ss}", "target", target, "workload", workload), error);
    const char *name = json_string_value(json_object_get(json_array_get(rows, 0), "status"));

    *status = name ? text_choose(name, "status", workload_status_names, NULL) : -1;
    return rows;
}

#define T StoreTotals
static const Shape totals_shape = {
    STRUCT(MEMBER(NULL, counts, &status_counts_shape, INLINE), PLAIN(unreadable), PLAIN(complete))};

bool store_totals(Store *store, const char *stand_in, StoreTotals *totals, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    LIST(StoreTotals) rows = {0};

    if (!query_list(
            arena, store,
            "SELECT " COUNTS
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
                   " sum(under_kvm) AS under_kvm, sum(native) AS native,"
                   " count(*) FILTER (WHERE " NATIVE_ONLY ") AS native_only,"
                   " count(*) FILTER (WHERE status IN ('pass', 'fail') AND NOT exhaustive) AS "
                   "partly_covered FROM results LEFT JOIN accelerated USING (target, workload)"
                   " LEFT JOIN native USING (target, workload) GROUP BY target",
                   NULL, &target_count_shape, targets, error);

    EACH(row, *targets) {
        row->accel = accel_used(row->examined, row->under_kvm, row->native);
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
                      "SELECT target, workload, name, status, reason, script FROM results WHERE "
                      "status IN ('error', 'unstable') OR " NATIVE_ONLY " ORDER BY " NATIVE_ONLY
                      ", ordinal LIMIT " MAX_PROBLEMS,
                      NULL, &problem_shape, problems, error);
}

/* SQLite takes the other columns from the row that has the minimum. */
bool store_groups(Arena *arena, Store *store, Groups *groups, GError **error)
{
    return query_list(
        arena, store,
        "SELECT target, skeleton, consequence, facts, count(*) AS workloads, "
        "json_group_array(workload) AS members_json, "
        "min((reproducer IS NULL) << 62 | ordinal) & ~(1 << 62) AS ordinal, workload, name, "
        "message, reproducer, script "
        "FROM " ALL_FINDINGS
        " CROSS JOIN results USING (target, workload) GROUP BY target, skeleton, facts "
        "ORDER BY target, 7, facts",
        NULL, &group_shape, groups, error);
}

bool store_waived(Arena *arena, Store *store, WaivedList *waived, GError **error)
{
    return query_list(arena, store,
                      "SELECT note, total(images) AS images, count(*) AS workloads, " FLAG(
                          "true", "by_design") " FROM waived GROUP BY note",
                      NULL, &waived_shape, waived, error);
}

bool store_reproducers(Arena *arena, Store *store, unsigned limit, Reproducers *reproducers,
                       GError **error)
{
    return query_list(
        arena, store,
        "WITH sound AS (SELECT *, iif(json_valid(result_json), result_json, '{}') AS result FROM "
        "reproducers "
        "WHERE (target, reproducer) IN (SELECT target, reproducer FROM " ALL_FINDINGS
        " WHERE reproducer IS NOT NULL)) "
        "SELECT target, reproducer, consequence, steps, message, file, command, files_json, "
        "iif(:limit, result_json, NULL) AS result_json, result -> 'signatures' AS leads_json, "
        "(SELECT group_concat(value, '; ') FROM json_each(result, '$.races')) AS race, "
        "(SELECT nullif(value ->> 'state', '') FROM json_each(result, '$.findings') WHERE value "
        "->> 'message' = sound.message) AS state, " FLAG(
            "verified", "verified") " FROM sound ORDER BY length(steps), steps, target, reproducer "
                                    "LIMIT iif(:limit, :limit, -1)",
        json_pack("{si}", "limit", limit), &reproducer_shape, reproducers, error);
}

bool store_put_open(Store *store, const OpenFinding *finding, GError **error)
{
    return change(
        store,
        STATEMENTS("INSERT OR REPLACE INTO open_findings VALUES (:id, :group, :profile, :options)"),
        shape_encode(&open_finding_shape, finding, false), error);
}

bool store_open_findings(Arena *arena, Store *store, OpenFindings *findings, GError **error)
{
    return query_list(arena, store, "SELECT * FROM open_findings ORDER BY id", NULL,
                      &open_finding_shape, findings, error);
}

bool store_keep(Store *store, const Kept *kept, GError **error)
{
    return change(
        store,
        STATEMENTS("INSERT OR IGNORE INTO corpus VALUES (:target, :workload, :script, :traits, "
                   ":focused, :seconds, :fertile)"),
        shape_encode(&kept_shape, kept, false), error);
}

bool store_add_focus(Store *store, uint32_t target, const KernelFunction *function, GError **error)
{
    json_t *row = shape_encode(&function_shape, function, false);

    json_object_set_new(row, "target", json_integer(target));
    return change(
        store,
        STATEMENTS("INSERT OR IGNORE INTO focus VALUES (:target, :name, :module, :address, :size)"),
        row, error);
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
