/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Does now what a file system's commit timer would: metadata is written, and no file's data. */
#pragma once

#include <stdbool.h>

/* For sync_file_range(). */
#define WRITE_BACK_AND_WAIT \
    (SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER)

typedef enum {
    COMMITS_JOURNAL, /* what it has committed does not depend on later write-back */
    COMMITS_BUFFERS, /* its metadata is dirty buffers, which an inode reaches with its data */
    COMMITS_BELOW,   /* it passes only a sync call on to the file system that has the data */
} CommitKind;

CommitKind commit_kind(void);

/* Leaves the reason of a failure in errno. A read-only file system has nothing to commit. */
bool commit_now(void);

/* Whether we know how this file system commits. Otherwise commit_now() syncs its root. */
bool commit_is_known(void);
