/* A campaign's folder and its database, which docs/formats.md describes. Safe for several threads.
 */
#pragma once

#include "campaign/batch.h"
#include "common/process.h"

#define STORE_FILE "campaign.db"

typedef struct {
    char *folder;
    json_t *recipe; /* NULL until store_begin() */
    sqlite3 *db;
    /* private */
    int lock;
    GMutex mutex;
    Batch *batch;  /* of a writer */
    TempDir *copy; /* of a reader that had to make one */
} Store;

bool store_exists(const char *folder);

/* One can write at a time, and makes the folder if need be. Any can read meanwhile. */
Store *store_open(const char *folder, bool writing, GError **error);
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

/* Makes an empty store that of a campaign. */
bool store_begin(Store *store, json_t *recipe, GError **error);

/* As sql_rows(), but takes @parameters. A query sees each change at once; others, once committed.
 */
json_t *store_query(Store *store, const char *statement, json_t *parameters, GError **error);
bool store_change(Store *store, const char *statement, json_t *parameters, GError **error);

/* Stores a row of `results` with its "findings", as a whole or not at all. */
bool store_add_result(Store *store, const json_t *row, GError **error);

/* Changes are committed within seconds. This commits them now: a power cut then loses none. */
bool store_commit(Store *store, GError **error);

/* Adds what another store of the same recipe has and this one lacks, and commits. */
bool store_absorb(Store *store, const Store *other, GError **error);
