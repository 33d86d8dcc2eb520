/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A history lists what the workload has done to its files, as lines of JSON. The first line is
 * `{"format":1,"exact":true}`, and each further line is an event. A position is a count of events.
 * A node is an inode, and node 1 is the root.
 *
 * A history that lacks `exact` has no attributes, no `leaves` and no `seen`. It gives each file's
 * `content` at each checkpoint instead, and cannot be judged again.
 *
 * - {"node":3,"set":{"size":6}}: fields of an entry changed, or `links`, the number of its names;
 *   0 clears an attribute
 * - {"in":1,"name":"a","node":3}: a name stands for this node; 0 for none
 * - {"node":3,"from":0,"to":6,"by":"write"}: these bytes may have changed; `fallocate` asked for
 *   blocks up to `reserved`, which is left out if it is 0. `by` is `write`, `truncation` or
 *   `other`, and `data` names a write's bytes in the contents. Otherwise it `leaves` either
 *   `zeroes` or what is `seen` next; with neither they are unknown.
 * - {"node":3,"from":0,"to":6,"seen":true}: no change: the file was seen to hold `data` there, or
 *   zeroes
 * - {"remark":"..."}, {"complaint":"..."}: something that was not judged; a line that the kernel
 *   logged while the workload ran
 * - {"race":"..."}: a task was held
 * - {"mismatch":"..."}: how the live tree differed from the history at the end
 * - {"opaque":"/upper"}: what is below this path changes unseen, and is not judged
 * - {"node":3,"atomic":"begun"}: an atomic update of that file has `begun`, or is `committed`,
 *   `aborted` or `failed`
 * - {"step":2,"call":"write","program":"dd","line":4}: the call of the second mark `s` has ended;
 *   only `step` is always there
 * - {"checkpoint":"fsync","begin":9,"line":7,"subjects":[{"path":"/a","node":3}]}: a checkpoint,
 *   whose call began at position 9; an empty path is the whole tree. A subject with `from` and
 *   `to` is those bytes only. `steps` counts the calls begun by then. The first is `setup`, and
 *   the last `end`. A program's own sync also has `program`, `call` and `with`, and its
 *   `checkpoint` says what it promises: `fsync`, `fdatasync`, `sync`, `bytes`, `names` or `names
 *   by attribute`. A write to `$ACKS` has its text as `acknowledged`.
 */
#pragma once

#include "model/history.h"

History *history_load(const char *path, GError **error);

/* Writes the file, and syncs it. */
bool history_save(const History *history, const char *path, GError **error);

/* Fails for one of version 0.2 that cannot be judged. Loading reports all other trouble. */
bool history_check_exact(const char *path, GError **error);
