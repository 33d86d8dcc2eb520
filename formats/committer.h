/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Commits a database's changes in batches, from a thread of its own. So syncing takes a small share
 * of the time on any disk, and a reader's lock holds up no change. The caller holds @mutex around
 * each use of the database, and around each call here but the first two.
 */
#pragma once

#include "formats/sql.h"

typedef struct Committer Committer;

Committer *committer_new(sqlite3 *db, GMutex *mutex);

/* Commits what is left, if it can. */
void committer_free(Committer *committer);

/*
 * Adds @statements, which end with NULL, to the batch. If one or a commit fails, the batch is
 * undone and no more is taken: so no change is ever stored without those before it.
 */
bool committer_run(Committer *committer, const char *const *statements, const json_t *parameters,
                   GError **error);

/* Returns once all is committed, however long a reader is in the way. */
bool committer_finish(Committer *committer, GError **error);
