/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The file system under test, while the workload runs. Looking at it adds no write to the trace:
 * nothing updates an access time, and a file is opened only where there is no other way.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

/* A second view of the mount, with noatime. */
#define LIVE_MOUNT "/live"

#define LIVE_END UINT64_MAX

typedef struct {
    bool read_only, sync, dirsync;
} LiveOptions;

bool live_begin(void);
void live_end(void);

/* For any process: the root of the mount, in that view of it while a workload runs. */
const char *live_root(void);

/* As stat() or lstat(), but false too for a file outside the file system under test. */
bool live_stat(const char *path, bool follow, struct stat *stat);

/*
 * Whether a file may be copied to another layer when it is opened for writing or loses a name. The
 * copy can have other blocks.
 */
bool live_copies_up(void);

/* How it is mounted, as of live_begin() or the last live_remounted(). */
LiveOptions live_options(void);
void live_remounted(void);
