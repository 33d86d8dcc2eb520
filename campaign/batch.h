/*
 * Commits a database's changes in batches, from a thread of its own. So syncing takes a small share
 * of the time on any disk, and a reader's lock holds up no change. The caller holds @mutex around
 * each use of the database, and around each call here but the first two.
 */
#pragma once

#include "campaign/sql.h"

typedef struct Batch Batch;

Batch *batch_new(sqlite3 *db, GMutex *mutex);

/* Commits what is left, if it can. */
void batch_free(Batch *batch);

/*
 * Adds @statements, which end with NULL, to the batch. If one or a commit fails, the batch is
 * undone and no more is taken: so no change is ever stored without those before it.
 */
bool batch_run(Batch *batch, const char *const *statements, const json_t *parameters,
               GError **error);

/* Returns once all is committed, however long a reader is in the way. */
bool batch_finish(Batch *batch, GError **error);
