/* A campaign's folder and its database, which docs/formats.md describes. Safe for several threads.
 */
#pragma once

#include "campaign/sql.h"

#define STORE_FILE "campaign.db"

typedef struct {
    char *folder;
    json_t *recipe; /* NULL until store_begin() */
    sqlite3 *db;
    /* private */
    int lock;
    GMutex mutex;
} Store;

bool store_exists(const char *folder);

/* One can write at a time, and makes the folder if need be. Any can read meanwhile. */
Store *store_open(const char *folder, bool writing, GError **error);
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

/* Makes an empty store that of a campaign. */
bool store_begin(Store *store, json_t *recipe, GError **error);

/* As sql_rows(), but takes @parameters. */
json_t *store_query(Store *store, const char *statement, json_t *parameters, GError **error);
bool store_change(Store *store, const char *statement, json_t *parameters, GError **error);

/* Stores a row of `results` with its "findings", as a whole or not at all. */
bool store_add_result(Store *store, const json_t *row, GError **error);

/* Adds what another store of the same recipe has and this one lacks, likewise. */
bool store_absorb(Store *store, const Store *other, GError **error);
