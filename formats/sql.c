/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/sql.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)

static bool fail_sql(sqlite3 *db, GError **error)
{
    int code = sqlite3_errcode(db);
    const char *path = sqlite3_db_filename(db, "main");

    if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_ERROR) {
        return fail_input(error, "%s: is damaged, or no campaign: %s; choose another folder", path,
                          sqlite3_errmsg(db));
    }
    if (code == SQLITE_BUSY) {
        return fail_tool(
            error, "%s: another program keeps it locked; try again once that has finished", path);
    }
    if (sqlite3_extended_errcode(db) == SQLITE_IOERR_LOCK ||
        sqlite3_extended_errcode(db) == SQLITE_IOERR_RDLOCK) {
        return fail_tool(
            error, "%s: cannot be locked; keep it on a file system that has POSIX locks", path);
    }
    return fail_tool(error,
                     "%s: %s; what is stored so far is safe, and the campaign can be resumed", path,
                     sqlite3_errmsg(db));
}

static void bind(sqlite3_stmt *statement, int index, const json_t *value)
{
    if (json_is_string(value)) {
        sqlite3_bind_text(statement, index, json_string_value(value), -1, SQLITE_STATIC);
    } else if (json_is_real(value)) {
        sqlite3_bind_double(statement, index, json_real_value(value));
    } else if (json_is_integer(value) || json_is_boolean(value)) {
        sqlite3_bind_int64(statement, index, json_integer_value(value) + json_is_true(value));
    } else if (value && !json_is_null(value)) {
        sqlite3_bind_text(statement, index, json_dumps(value, JSON_COMPACT), -1, free);
    }
}

static json_t *read_row(sqlite3_stmt *statement)
{
    json_t *row = json_object();

    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        const char *name = sqlite3_column_name(statement, i);
        int type = sqlite3_column_type(statement, i);
        const char *text =
            type == SQLITE_TEXT ? (const char *)sqlite3_column_text(statement, i) : NULL;

        if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
            json_object_set_new(
                row, name,
                type == SQLITE_INTEGER
                    ? json_integer(sqlite3_column_int64(statement, i))
                    : json_real(MIN(sqlite3_column_double(statement, i), G_MAXDOUBLE)));
        } else if (text && g_str_has_suffix(name, "_json")) {
            json_object_setn_new(row, name, strlen(name) - strlen("_json"),
                                 json_loads(text, JSON_DECODE_ANY, NULL));
        } else if (text) {
            json_object_set_new(row, name, shape_encode(&text_shape, &text, false));
        }
    }
    return row;
}

json_t *sql_rows(sqlite3 *db, const char *statement, const json_t *parameters, GError **error)
{
    g_autoptr(sqlite3_stmt) prepared = NULL;
    g_autoptr(json_t) rows = json_array();
    int status = sqlite3_prepare_v2(db, statement, -1, &prepared, NULL);

    for (int i = 1; i <= sqlite3_bind_parameter_count(prepared); i++) {
        bind(prepared, i,
             json_object_get(parameters, sqlite3_bind_parameter_name(prepared, i) + 1));
    }
    while (prepared && (status = sqlite3_step(prepared)) == SQLITE_ROW) {
        json_array_append_new(rows, read_row(prepared));
    }
    return status == SQLITE_DONE || fail_sql(db, error) ? g_steal_pointer(&rows) : NULL;
}

bool sql_run(sqlite3 *db, const char *statement, const json_t *parameters, GError **error)
{
    g_autoptr(json_t) rows = sql_rows(db, statement, parameters, error);

    return rows != NULL;
}

bool sql_script(sqlite3 *db, const char *statements, GError **error)
{
    return sqlite3_exec(db, statements, NULL, NULL, NULL) == SQLITE_OK || fail_sql(db, error);
}

bool sql_end(sqlite3 *db, bool ok, GError **error)
{
    if (ok && sql_script(db, "COMMIT", error)) {
        return true;
    }
    sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
    return false;
}
