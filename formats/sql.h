/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * SQLite, with JSON objects for rows and for parameters. Each :name of a statement is bound to that
 * member. An object or an array is stored as text, and parsed again if its column ends in _json.
 * Private to formats/.
 */
#pragma once

#include "formats/shape.h"

#include <sqlite3.h>

/* How long to wait for another's lock. */
#define SQL_BUSY_MILLISECONDS 30000

/* Returns the rows of one statement. @parameters may be NULL. */
json_t *sql_rows(sqlite3 *db, const char *statement, const json_t *parameters, GError **error);

/* The same for a statement whose rows do not matter. */
bool sql_run(sqlite3 *db, const char *statement, const json_t *parameters, GError **error);

/* Runs several, with no parameters. */
bool sql_script(sqlite3 *db, const char *statements, GError **error);

/* Commits the open transaction if @ok, and else rolls it back. Returns whether it committed. */
bool sql_end(sqlite3 *db, bool ok, GError **error);
