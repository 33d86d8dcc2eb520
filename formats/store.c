/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/store.h"

#include "common/file.h"
#include "formats/committer.h"
#include "formats/model-shapes.h"

#include <fcntl.h>

#define APPLICATION_ID 1885566324 /* "pcut" */
#define STORE_VERSION 1

/* clang-format off */
static const char schema[] =
    "BEGIN;"
    "PRAGMA application_id = " G_STRINGIFY(APPLICATION_ID) ";"
    "PRAGMA user_version = " G_STRINGIFY(STORE_VERSION) ";"
    "CREATE TABLE campaign (recipe_json TEXT NOT NULL);"
    "CREATE TABLE finished_shards (shard INTEGER, shards INTEGER, PRIMARY KEY (shard, shards));"
    "CREATE TABLE results (target INTEGER, workload TEXT, ordinal INTEGER NOT NULL,"
    "  name TEXT NOT NULL, skeleton TEXT NOT NULL, status TEXT NOT NULL, reason TEXT,"
    "  images NUMERIC, examined INTEGER, exhaustive INTEGER, seconds REAL, script TEXT,"
    "  PRIMARY KEY (target, workload)) WITHOUT ROWID;"
    "CREATE TABLE findings (target INTEGER, workload TEXT, consequence TEXT,"
    "  message TEXT NOT NULL, reproducer TEXT,"
    "  PRIMARY KEY (target, workload, consequence)) WITHOUT ROWID;"
    "CREATE TABLE reproducers (target INTEGER, reproducer TEXT, consequence TEXT,"
    "  steps TEXT NOT NULL, message TEXT NOT NULL, verified INTEGER NOT NULL, file TEXT NOT NULL,"
    "  command TEXT NOT NULL, files_json TEXT NOT NULL, result_json TEXT NOT NULL,"
    "  PRIMARY KEY (target, reproducer, consequence));"
    /* SQLite takes the other columns from the row that has the minimum. */
    "CREATE VIEW groups AS SELECT target, skeleton, consequence, count(*) AS workloads,"
    "  min(ordinal) AS ordinal, workload, name, message, reproducer, script"
    "  FROM findings CROSS JOIN results USING (target, workload)"
    "  GROUP BY target, skeleton, consequence;";

/* Tables that a database of this format may lack. A writer adds them, and a reader takes them as empty. */
static const struct {
    const char *name, *columns;
    const char *merged; /* which of another's rows a merge takes */
} later_tables[] = {
    {"accelerated", "(target INTEGER, workload TEXT, under_kvm INTEGER NOT NULL,"
     "  PRIMARY KEY (target, workload)) WITHOUT ROWID", "(target, workload) IN taken"},
    {"native", "(target INTEGER, workload TEXT, native INTEGER NOT NULL,"
     "  PRIMARY KEY (target, workload)) WITHOUT ROWID", "(target, workload) IN taken"},
    {"corpus", "(target INTEGER, workload TEXT, script TEXT NOT NULL, traits TEXT NOT NULL,"
     "  focused INTEGER NOT NULL, seconds REAL NOT NULL, fertile INTEGER NOT NULL,"
     "  PRIMARY KEY (target, workload))", "(target, workload) NOT IN (SELECT target, workload FROM main.corpus)"},
    {"focus", "(target INTEGER, name TEXT, module TEXT NOT NULL, address INTEGER,"
     "  size INTEGER NOT NULL, PRIMARY KEY (target, name, address)) WITHOUT ROWID", "true"},
    {"signatures", "(target INTEGER, workload TEXT, consequence TEXT NOT NULL, facts TEXT,"
     "  message TEXT NOT NULL, reproducer TEXT, PRIMARY KEY (target, workload, facts)) WITHOUT ROWID",
     "(target, workload) IN taken OR (reproducer IS NOT NULL AND (target, workload, facts) IN"
     "  (SELECT target, workload, facts FROM main.signatures WHERE reproducer IS NULL))"},
    {"waived", "(target INTEGER, workload TEXT, note TEXT, images NUMERIC NOT NULL,"
     "  PRIMARY KEY (target, workload, note)) WITHOUT ROWID", "(target, workload) IN taken"},
    {"open_findings", "(id TEXT PRIMARY KEY, group_json TEXT NOT NULL, profile_json TEXT NOT NULL,"
     "  options_json TEXT NOT NULL)", "true"},
};
/* clang-format on */

/* Takes a row of `campaign`. */
static bool take_settings(Store *store, const json_t *row, GError **error)
{
    CampaignSettings *settings = ARENA_NEW(store->arena, CampaignSettings, .shards = 1);
    g_autoptr(GError) misfit = NULL;

    store->settings = settings;
    return shape_decode(&settings_shape, json_object_get(row, "recipe"), settings, store->arena,
                        false, &misfit) ||
           fail_input(error,
                      "%s: is damaged, since in its settings %s; start the campaign again in "
                      "another folder",
                      sqlite3_db_filename(store->db, "main"), misfit->message);
}

static bool read_settings(Store *store, const char *path, GError **error)
{
    g_autoptr(json_t) rows = sql_rows(
        store->db,
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) AS tables"
        " FROM pragma_application_id, pragma_user_version",
        NULL, error);
    const json_t *header = json_array_get(rows, 0);

    if (!rows || !json_integer_value(
                     json_object_get(header, "tables"))) { /* it was killed before it had begun */
        return rows != NULL;
    }
    if (json_integer_value(json_object_get(header, "application_id")) != APPLICATION_ID) {
        return fail_input(error, "%s: is not from powercut; choose another folder", path);
    }
    if (json_integer_value(json_object_get(header, "user_version")) != STORE_VERSION) {
        return fail_input(
            error,
            "%s: has format %d, and this powercut reads format %d; use the one that wrote it", path,
            (int)json_integer_value(json_object_get(header, "user_version")), STORE_VERSION);
    }
    g_autoptr(json_t) stored = sql_rows(store->db, "SELECT recipe_json FROM campaign", NULL, error);
    return stored && take_settings(store, json_array_get(stored, 0), error);
}

static bool has_table(const Store *store, const char *name)
{
    return sqlite3_table_column_metadata(store->db, "main", name, NULL, NULL, NULL, NULL, NULL,
                                         NULL) == SQLITE_OK;
}

static bool add_later_tables(const Store *store, bool writing, GError **error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < G_N_ELEMENTS(later_tables); i++) {
        g_autofree char *statement = g_strdup_printf("CREATE %s TABLE %s %s", writing ? "" : "TEMP",
                                                     later_tables[i].name, later_tables[i].columns);

        ok = has_table(store, later_tables[i].name) || sql_script(store->db, statement, error);
    }
    return ok;
}

static bool copy_later_tables(const Store *store, const Store *other, GError **error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < G_N_ELEMENTS(later_tables); i++) {
        const char *name = later_tables[i].name;
        g_autofree char *statement =
            g_strdup_printf("INSERT OR REPLACE INTO main.%s SELECT * FROM other.%s WHERE %s", name,
                            name, later_tables[i].merged);

        ok = !has_table(other, name) || sql_script(store->db, statement, error);
    }
    return ok;
}

static bool fail_empty(const char *folder, GError **error)
{
    return fail_input(error, "%s: holds no campaign; start one with 'powercut campaign --out %s'",
                      folder, folder);
}

/* A reader too may write, since it may have to finish what a killed writer left. */
static bool open_database(Store *store, const char *folder, bool writing, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL); /* never taken for a URI */
    g_autofree char *path = g_build_filename(absolute, STORE_FILE, NULL);

    g_clear_pointer(&store->db, sqlite3_close);
    if (sqlite3_open_v2(path, &store->db,
                        SQLITE_OPEN_READWRITE | (writing ? SQLITE_OPEN_CREATE : 0),
                        NULL) != SQLITE_OK) {
        return fail_input(error, "%s: %s; check the folder's permissions", path,
                          sqlite3_errmsg(store->db));
    }
    sqlite3_busy_timeout(store->db, SQL_BUSY_MILLISECONDS);
    return true;
}

/* Whether a killed writer has left work to do, in a folder where this process may not do it. */
static bool needs_copy(const Store *store)
{
    int status = sqlite3_exec(store->db, "PRAGMA schema_version", NULL, NULL, NULL);

    return status == SQLITE_READONLY || status == SQLITE_CANTOPEN ||
           sqlite3_extended_errcode(store->db) == SQLITE_IOERR_DELETE;
}

static bool copy_if_there(const char *from_folder, const char *to_folder, const char *name,
                          GError **error)
{
    g_autofree char *from_path = g_build_filename(from_folder, name, NULL);
    g_autofree char *to_path = g_build_filename(to_folder, name, NULL);
    g_auto(Fd) from = open(from_path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (from < 0) {
        return errno == ENOENT || fail_input(error, "%s: %s; check the folder's permissions",
                                             from_path, g_strerror(errno));
    }
    g_auto(Fd) to = open(to_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    return (to >= 0 && ftruncate(to, (off_t)file_size(from)) == 0 &&
            file_copy(from, 0, to, 0, file_size(from))) ||
           fail_errno(error, "cannot copy %s to %s", from_path, to_folder);
}

static bool open_copy(Store *store, GError **error)
{
    g_auto(Fd) lock = folder_lock(store->folder, false, error);

    return lock >= 0 && (store->copy = temp_dir_new(g_get_tmp_dir(), error)) &&
           copy_if_there(store->folder, store->copy, STORE_FILE, error) &&
           copy_if_there(store->folder, store->copy, STORE_FILE "-journal", error) &&
           copy_if_there(store->folder, store->copy, STORE_FILE "-wal", error) &&
           open_database(store, store->copy, false, error);
}

/*
 * A write-ahead log needs memory that all its users share, so it fails between two machines. A
 * rollback journal needs only locks. It stays in place, so no client's cache can hide it.
 */
static bool start_writing(Store *store, GError **error)
{
    if (!sql_script(store->db, "PRAGMA synchronous = EXTRA; PRAGMA journal_mode = PERSIST",
                    error)) {
        return false;
    }
    store->committer = committer_new(store->db, &store->mutex);
    return true;
}

Store *store_open(const char *folder, bool writing, GError **error)
{
    g_autoptr(Store) store = g_new0(Store, 1);
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *path = g_build_filename(absolute, STORE_FILE, NULL);

    store->arena = arena_new();
    store->folder = arena_text(store->arena, folder);
    store->lock = -1;
    if (writing
            ? !folder_make(folder, error) || (store->lock = folder_lock(folder, true, error)) < 0
            : !folder_holds_campaign(folder) && !fail_empty(folder, error)) {
        return NULL;
    }
    if (writing && folder_holds_run(folder) && !folder_holds_campaign(folder)) {
        fail_input(error, "%s: holds a run; give a campaign another --out", folder);
        return NULL;
    }
    if (!open_database(store, folder, writing, error) ||
        (!writing && needs_copy(store) && !open_copy(store, error)) ||
        !read_settings(store, path, error) ||
        (store->settings && !add_later_tables(store, writing, error)) ||
        (writing ? !start_writing(store, error) : !store->settings && !fail_empty(folder, error))) {
        return NULL;
    }
    return g_steal_pointer(&store);
}

Arena *store_close(Store *store)
{
    g_auto(Fd) lock = store->lock;
    Arena *arena = store->arena;

    if (store->committer) {
        committer_free(store->committer);
        sqlite3_busy_timeout(store->db, 0);
        sql_script(store->db, "PRAGMA main.journal_mode = DELETE", NULL); /* one file again */
    }
    sqlite3_close(store->db);
    g_clear_pointer(&store->copy, temp_dir_free);
    g_mutex_clear(&store->mutex);
    g_free(store);
    return arena;
}

void store_free(Store *store)
{
    arena_free(store_close(store));
}

bool store_begin(Store *store, const CampaignSettings *settings, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) row =
        json_pack("{so}", "recipe", shape_encode(&settings_shape, settings, false));
    bool ok = sql_script(store->db, schema, error) && add_later_tables(store, true, error) &&
              sql_run(store->db, "INSERT INTO campaign VALUES (:recipe)", row, error);

    return sql_end(store->db, ok, error) && take_settings(store, row, error);
}

bool store_commit(Store *store, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);

    return committer_finish(store->committer, error);
}

bool store_absorb(Store *store, const Store *other, GError **error)
{
    /* Of two results for one workload the earlier one stays, unless it is an error. */
    static const char copy[] =
        "BEGIN;"
        "CREATE TEMP TABLE taken AS SELECT theirs.target, theirs.workload"
        "  FROM other.results AS theirs LEFT JOIN main.results AS ours USING (target, workload)"
        "  WHERE ours.status IS NULL OR ours.status = 'error'"
        "  OR (theirs.ordinal < ours.ordinal AND theirs.status != 'error');"
        "DELETE FROM main.findings WHERE (target, workload) IN taken;"
        "DELETE FROM main.signatures WHERE (target, workload) IN taken;"
        "INSERT OR REPLACE INTO main.results"
        "  SELECT * FROM other.results WHERE (target, workload) IN taken;"
        "INSERT INTO main.findings SELECT * FROM other.findings WHERE (target, workload) IN taken;"
        "INSERT OR REPLACE INTO main.findings SELECT theirs.* FROM other.findings AS theirs"
        "  JOIN main.findings AS ours USING (target, workload, consequence)"
        "  WHERE ours.reproducer IS NULL AND theirs.reproducer IS NOT NULL;"
        "INSERT OR IGNORE INTO main.reproducers SELECT * FROM other.reproducers;"
        "INSERT OR IGNORE INTO main.finished_shards SELECT * FROM other.finished_shards;";
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&store->mutex);
    g_autoptr(json_t) source =
        json_pack("{so}", "path", json_string_nocheck(sqlite3_db_filename(other->db, "main")));

    if (g_str_equal(sqlite3_db_filename(other->db, "main"),
                    sqlite3_db_filename(store->db, "main"))) {
        return true;
    }
    return committer_finish(store->committer, error) &&
           sql_run(store->db, "ATTACH :path AS other", source, error) &&
           sql_end(store->db,
                   sql_script(store->db, copy, error) && copy_later_tables(store, other, error) &&
                       sql_script(store->db, "DROP TABLE taken", error),
                   error) &&
           sql_script(store->db, "DETACH other", error);
}
