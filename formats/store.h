/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A campaign's folder and its database, version 1. Safe for several threads.
 *
 * `DIR/campaign.db` is an SQLite database, with the version as its `user_version`. While a
 * campaign runs, or after it was killed, `campaign.db-journal` belongs to it. A target is a
 * profile on a kernel, numbered as in the settings. These are its tables, each with what a row is
 * for and its columns:
 *
 * - campaign: `recipe_json`, its settings: the `options`, `tests` and `targets`, digests of what
 *   they name, the number of `workloads`, `shard` and `shards`; `left_out` has an entry or null
 *   for each target, and without it each draws every workload
 * - results: workload on a target; `target`, `workload` (its id), `ordinal`, `name`, `skeleton`,
 *   `status` (also `unstable`), `reason`, `images`, `examined`, `exhaustive`, `seconds`, and the
 *   `script` unless it passed
 * - findings: consequence of one; `target`, `workload`, `consequence`, `message`, `reproducer`
 * - signatures: signature of one; the same, and its `facts`
 * - waived: waiver of design that one has used; `target`, `workload`, `note`, `images`
 * - reproducers: minimised workload; `target`, `reproducer`, `consequence`, `steps`, `message`,
 *   `verified`, `file`, `command`, `files_json`, `result_json`
 * - accelerated, native: result that used KVM, or the native kernel; `target`, `workload`, and the
 *   examinations: `under_kvm` or `native`
 * - corpus: workload of a search that reached something new; `target`, `workload`, `script`,
 *   `seconds`, whether it is `fertile` (to be varied), how many `focused` blocks it ran, and in
 *   Base64 its new `traits`, as `model/reach.h` has them
 * - focus: function of `--focus`; `target`, `name`, `module`, `address`, `size`
 * - open_findings: group that `--after` has taken over; `id`, `group_json` with its script, and
 *   the `profile_json` and `options_json` to run that with
 * - finished_shards: `shard`, `shards`
 * - groups, a view: skeleton and consequence; the number of its `workloads`, and the first of them
 *
 * A database may lack `signatures`, `waived`, `accelerated`, `native`, `corpus`, `focus` and
 * `open_findings`.
 *
 * A reader never holds up the workloads, but no result is committed while it reads. One that has a
 * campaign.db-wal can be read on another machine only once it has stopped.
 */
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
