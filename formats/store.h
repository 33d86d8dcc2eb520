/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A campaign's folder and its database: see docs/formats.md. Safe for several threads. */
#pragma once

#include "common/process.h"
#include "formats/folders.h"
#include "model/campaign.h"

typedef struct {
    const char *folder;
    const CampaignSettings *settings; /* NULL until store_begin() */

    /* private */
    Arena *arena;
    struct sqlite3 *db;
    int lock;
    GMutex mutex;
    struct Committer *committer; /* of a writer */
    TempDir *copy;               /* of a reader that had to make one */
} Store;

/* One can write at a time, and makes the folder if need be. Any can read meanwhile. */
Store *store_open(const char *folder, bool writing, GError **error);
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

/* Frees it, but for the arena of its settings, which it returns. */
Arena *store_close(Store *store);

/* Makes an empty store that of a campaign. */
bool store_begin(Store *store, const CampaignSettings *settings, GError **error);

/* Changes are committed within seconds. This commits them now: a power cut then loses none. */
bool store_commit(Store *store, GError **error);

/* Adds what another store of the same settings has and this one lacks, and commits. */
bool store_absorb(Store *store, const Store *other, GError **error);
