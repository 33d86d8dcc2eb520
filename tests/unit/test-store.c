/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A campaign's store, as another connection sees it. */
#include "formats/sql.h"
#include "formats/store-rows.h"
#include "tests/unit/unit.h"

static Store *new_store(const char *name)
{
    g_autofree char *folder = scratch_path(name);
    StoredTarget target = {.profile = {&(Pair){"name", "ext4"}, 1}};
    Store *store = store_open(folder, true, NULL);

    g_assert_true(store_begin(
        store, &(CampaignSettings){.targets = {&target, 1}, .shard = 1, .shards = 1}, NULL));
    return store;
}

static bool add_result(Store *store, int ordinal, GError **error)
{
    g_autofree char *id = g_strdup_printf("%d", ordinal);

    return store_add_result(store,
                            &(WorkloadResult){0, id, (uint64_t)ordinal, "n", "s", WORKLOAD_FAIL,
                                              .leads = {&(Lead){.message = "m"}, 1}},
                            error);
}

static int64_t count_in(Store *store)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) rows = sql_rows(
        store->db, "SELECT count(*) AS n FROM results JOIN findings USING (target, workload)", NULL,
        NULL);

    g_assert_nonnull(rows);
    return json_integer_value(json_object_get(json_array_get(rows, 0), "n"));
}

static void await_count(Store *store, int64_t count)
{
    for (int tries = 0; tries < 12000 && count_in(store) != count; tries++) {
        g_usleep(10000);
    }
    g_assert_cmpint(count_in(store), ==, count);
}

static void test_commits_by_itself(void)
{
    g_autoptr(Store) store = new_store("alone");
    g_autoptr(Store) reader = store_open(store->folder, false, NULL);
    g_autofree char *shared = g_build_filename(store->folder, STORE_FILE "-shm", NULL);

    for (int i = 1; i <= 100; i++) {
        g_assert_true(add_result(store, i, NULL));
        g_assert_cmpint(count_in(store), ==, i);
    }
    await_count(reader, 100);
    g_assert_false(g_file_test(shared, G_FILE_TEST_EXISTS));
}

static void test_reader_holds_up_no_change(void)
{
    g_autoptr(Store) store = new_store("read");
    g_autoptr(Store) reader = store_open(store->folder, false, NULL);

    g_assert_true(sql_script(reader->db, "BEGIN; SELECT * FROM results", NULL));
    for (int i = 1; i <= 20; i++) {
        g_assert_true(add_result(store, i, NULL));
        g_usleep(10000);
    }
    g_assert_cmpint(count_in(reader), ==, 0);
    g_assert_true(sql_end(reader->db, true, NULL));
    await_count(reader, 20);
}

/* Otherwise a shard could be marked as finished, and lack results. */
static void test_nothing_follows_a_failure(void)
{
    g_autoptr(Store) store = new_store("failed");
    GError *error = NULL;

    g_assert_true(add_result(store, 1, NULL) && store_commit(store, NULL));
    g_assert_true(sql_script(
        store->db,
        "CREATE TRIGGER stop BEFORE INSERT ON findings BEGIN SELECT RAISE(ABORT, 'no room'); END",
        NULL));
    g_assert_false(add_result(store, 2, &error));
    expect_error(&error, EXIT_TOOL, "no room");
    g_assert_false(store_finish_shard(store, &error));
    expect_error(&error, EXIT_TOOL, "no room");
    g_assert_false(store_commit(store, &error));
    expect_error(&error, EXIT_TOOL, "no room");
    g_assert_cmpint(count_in(store), ==, 1);
}

static void test_counts_beyond_a_double_are_summed(void)
{
    g_autoptr(Store) store = new_store("huge");
    g_autoptr(Arena) arena = arena_new();
    TargetCounts targets = {0};

    for (char id[] = "a"; *id < 'e'; ++*id) {
        g_assert_true(store_add_result(
            store, &(WorkloadResult){0, id, 0, "n", "s", .images = G_MAXDOUBLE}, NULL));
    }
    g_assert_true(store_targets(arena, store, &targets, NULL));
    g_assert_cmpfloat(targets.at->images, >, 1e300);
}

void add_store_tests(void)
{
    g_test_add_func("/store/commits-by-itself", test_commits_by_itself);
    g_test_add_func("/store/reader-holds-up-no-change", test_reader_holds_up_no_change);
    g_test_add_func("/store/huge-counts", test_counts_beyond_a_double_are_summed);
    g_test_add_func("/store/nothing-follows-a-failure", test_nothing_follows_a_failure);
}
