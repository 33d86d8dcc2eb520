/*
 * Workloads are taken in blocks. One target after another runs a block, so guests boot seldom
 * and all targets advance together. New groups are minimised after each: the first workload of a
 * group is known by then, and is the same however the campaign was interrupted or sharded.
 */
#include "campaign/hunt.h"

#include "campaign/reproduce.h"
#include "classifier/consequence.h"
#include "common/parallel.h"
#include "pipeline/stages.h"
#include "workloads/discover.h"

#define FIRST_BLOCK 16 /* for each guest */
#define LAST_BLOCK 512
#define MAX_ERRORS_IN_A_ROW 20

typedef struct {
    Hunt *hunt;
    unsigned target;
    const GPtrArray *items;
    const json_t *groups;
} Block;

static bool count_stored(Hunt *hunt, GError **error)
{
    g_autoptr(json_t) rows = store_query(hunt->store,
                                         "SELECT count(*) AS stored, count(*) FILTER (WHERE status "
                                         "= 'fail') AS failed FROM results WHERE status != 'error'",
                                         NULL, error);

    hunt->progress.total = (uint64_t)recipe_trials(hunt->work.recipe);
    hunt->progress.stored = (uint64_t)json_int(json_array_get(rows, 0), "stored");
    hunt->progress.failed = (uint64_t)json_int(json_array_get(rows, 0), "failed");
    return rows != NULL;
}

Hunt *hunt_open(char *const *tests, const json_t *options, GError **error)
{
    g_autoptr(Hunt) hunt = g_new0(Hunt, 1);
    const char *folder = json_text(options, "out");
    int64_t seconds = json_int(options, "time");

    hunt->started = g_get_monotonic_time();
    hunt->deadline = seconds ? hunt->started + seconds * G_USEC_PER_SEC : INT64_MAX;
    hunt->lab = lab_new(options);
    hunt->minimiser = minimiser_new();
    /* Bad input is found before a new folder is made. */
    if ((store_exists(folder) && !(hunt->store = store_open(folder, true, error))) ||
        !recipe_open(&hunt->work, hunt->lab, tests, options,
                     hunt->store ? hunt->store->recipe : NULL, error) ||
        !(hunt->scratch = temp_dir_new(g_get_tmp_dir(), error))) {
        return NULL;
    }
    hunt->lab->bases = hunt->scratch;
    if (!hunt->store || !hunt->store->recipe) {
        source_fit(hunt->work.source, hunt->work.targets, hunt->work.recipe);
    }
    source_start(hunt->work.source, hunt->work.targets, hunt->work.recipe);
    source_prepare(hunt->work.source, hunt->lab);
    if (!hunt->store && (!trial_check(hunt->lab, hunt->work.targets, hunt->work.options, error) ||
                         !(hunt->store = store_open(folder, true, error)))) {
        return NULL;
    }
    return (hunt->store->recipe ? recipe_check_same(hunt->work.recipe, hunt->store->recipe, error)
                                : store_begin(hunt->store, hunt->work.recipe, error)) &&
                   count_stored(hunt, error)
               ? g_steal_pointer(&hunt)
               : NULL;
}

void hunt_free(Hunt *hunt)
{
    lab_free(hunt->lab);
    work_clear(&hunt->work);
    minimiser_free(hunt->minimiser);
    g_clear_pointer(&hunt->store, store_free);
    g_clear_pointer(&hunt->scratch, temp_dir_free);
    g_clear_error(&hunt->error);
    g_mutex_clear(&hunt->lock);
    g_free(hunt);
}

static bool has_failed(Hunt *hunt)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&hunt->lock);

    return hunt->error != NULL;
}

static bool may_go_on(Hunt *hunt)
{
    return !has_failed(hunt) && g_get_monotonic_time() < hunt->deadline;
}

/* Takes @error, which may be NULL. */
static void note_error(Hunt *hunt, GError *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&hunt->lock);

    if (error) {
        g_propagate_error(hunt->error ? NULL : &hunt->error, error);
    }
}

static Bench bench_of(const Hunt *hunt, size_t target)
{
    return (Bench){hunt->lab, hunt->scratch, hunt->work.targets->pdata[target], hunt->work.options};
}

static void add_outcome(json_t *row, const json_t *result, const Item *item)
{
    const json_t *images = json_object_get(result, "images"), *finding;
    bool unstable = json_array_size(json_object_get(result, "unstable")) &&
                    json_int(result, "exit") == EXIT_TOOL;
    const char *status = unstable ? "unstable" : json_text(result, "status");
    json_t *findings = json_object();
    size_t index;

    json_array_foreach(json_object_get(result, "findings"), index, finding) {
        json_object_update_missing_new(
            findings, json_pack("{ss}", consequence_of(finding), json_text(finding, "message")));
    }
    json_object_update_new(
        row,
        json_pack("{sI ss ss ss sO? sO? sO? sO? ss? so}", "ordinal", (json_int_t)item->ordinal,
                  "name", item->name, "skeleton", item->skeleton, "status", status, "reason",
                  json_object_get(result, "reason"), "images", json_object_get(images, "distinct"),
                  "examined", json_object_get(images, "examined"), "exhaustive",
                  json_object_get(result, "exhaustive"), "script",
                  json_int(result, "exit") ? item->script : NULL, "findings", findings));
}

/* A machine that fails everything, as with a full disk, must not use up the night. */
static void count_result(Hunt *hunt, const json_t *row, GError **error)
{
    const char *status = json_text(row, "status");

    __atomic_add_fetch(&hunt->progress.run, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&hunt->progress.stored, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&hunt->progress.failed, g_str_equal(status, "fail"), __ATOMIC_RELAXED);
    if (!g_str_equal(status, "error")) {
        __atomic_store_n(&hunt->errors_in_a_row, 0, __ATOMIC_RELAXED);
    } else if (!json_flag(row, "retried") &&
               !g_str_has_prefix(json_text(row, "script"), DISCOVER_STAND_IN) &&
               __atomic_add_fetch(&hunt->errors_in_a_row, 1, __ATOMIC_RELAXED) >=
                   MAX_ERRORS_IN_A_ROW) {
        fail_tool(error, "stopped after %d errors in a row; resume once this is put right: %s",
                  MAX_ERRORS_IN_A_ROW, json_text(row, "reason"));
    }
}

static void run_item(size_t index, void *data)
{
    const Block *block = data;
    Hunt *hunt = block->hunt;
    const Item *item = block->items->pdata[index];
    g_autoptr(json_t) row =
        json_pack("{si ss}", "target", block->target, "workload", item->id.text);
    GError *error = NULL;
    g_autoptr(json_t) earlier = may_go_on(hunt)
                                    ? store_query(hunt->store,
                                                  "SELECT status = 'error' AS again FROM results "
                                                  "WHERE (target, workload) = (:target, :workload)",
                                                  json_incref(row), &error)
                                    : NULL;

    if (earlier &&
        (json_array_size(earlier) == 0 || json_int(json_array_get(earlier, 0), "again"))) {
        Bench bench = bench_of(hunt, block->target);
        int64_t start = g_get_monotonic_time();
        g_autoptr(json_t) result =
            trial_run(&bench, item->name, item->path, item->script, TRIAL_FINDINGS);

        json_object_update_new(row, json_pack("{sf sb}", "seconds", seconds_since(start), "retried",
                                              json_array_size(earlier) != 0));
        add_outcome(row, result, item);
        if (store_add_result(hunt->store, row, &error)) {
            count_result(hunt, row, &error);
        }
    }
    note_error(hunt, error);
}

static void reproduce_one(size_t index, void *data)
{
    const Block *block = data;
    const json_t *group = json_array_get(block->groups, index);
    Bench bench = bench_of(block->hunt, block->target);
    GError *error = NULL;

    if (!has_failed(block->hunt)) {
        reproduce_group(block->hunt->store, block->hunt->minimiser, &bench, group, &error);
    }
    __atomic_sub_fetch(&block->hunt->progress.minimising, 1, __ATOMIC_RELAXED);
    note_error(block->hunt, error);
}

static void run_block(Block *block)
{
    Hunt *hunt = block->hunt;
    const Item *last = block->items->pdata[block->items->len - 1];
    GError *error = NULL;

    parallel_for(block->items->len, hunt->lab->options.jobs, run_item, block);
    g_autoptr(json_t) groups = store_query(
        hunt->store,
        "SELECT * FROM groups WHERE target = :target AND reproducer IS NULL AND ordinal <= :last "
        "ORDER BY ordinal",
        json_pack("{si sI}", "target", block->target, "last", (json_int_t)last->ordinal), &error);
    block->groups = groups;
    __atomic_store_n(&hunt->progress.minimising, json_array_size(groups), __ATOMIC_RELAXED);
    parallel_for(json_array_size(groups), hunt->lab->options.jobs, reproduce_one, block);
    if (json_array_size(groups)) {
        reproduce_write_files(hunt->store, &error);
    }
    note_error(hunt, error);
}

static GPtrArray *next_items(const Hunt *hunt, unsigned target, unsigned count)
{
    GPtrArray *items = g_ptr_array_new_with_free_func((GDestroyNotify)item_free);
    Item *item;

    while (items->len < count && (item = source_next(hunt->work.source, target))) {
        g_ptr_array_add(items, item);
    }
    return items;
}

/* Runs a block on each target. Returns whether all of them had come to their ends before. */
static bool run_round(Hunt *hunt, unsigned size)
{
    unsigned ended = 0;

    for (unsigned target = 0; target < hunt->work.targets->len && may_go_on(hunt); target++) {
        g_autoptr(GPtrArray) items = next_items(hunt, target, size * hunt->lab->options.jobs);

        if (items->len) {
            run_block(&(Block){hunt, target, items, NULL});
        } else {
            ended++;
        }
    }
    return ended == hunt->work.targets->len;
}

bool hunt_run(Hunt *hunt, GError **error)
{
    for (unsigned size = FIRST_BLOCK; may_go_on(hunt); size = MIN(2 * size, LAST_BLOCK)) {
        if (run_round(hunt, size)) {
            return reproduce_write_files(hunt->store, error) &&
                   store_change(hunt->store,
                                "INSERT OR IGNORE INTO finished_shards VALUES (:shard, :shards)",
                                json_incref(hunt->work.recipe), error);
        }
    }
    if (hunt->error) {
        g_propagate_error(error, g_steal_pointer(&hunt->error));
        return false;
    }
    return reproduce_write_files(hunt->store, error);
}
