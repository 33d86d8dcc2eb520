/*
 * Reports of the file system's live state while the workload runs. Looking adds no write to the
 * trace: nothing here updates an access time, and content is read only where it was just persisted.
 */
#pragma once

#include "guest/initramfs/protocol.h"

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/types.h>

#define LIVE_END UINT64_MAX

bool live_begin(void);
void live_end(void);

/* For any process: the root of the mount, in that view of it while a workload runs. */
const char *live_root(void);

/* As stat() or lstat(), but false too for a file outside the file system under test. */
bool live_stat(const char *path, bool follow, struct stat *stat);

/* Reports the whole tree, with the content of the files that changed if @content. */
void live_report_tree(bool content);

/* Reports an inode, with its content if that changed. */
void live_report_file(const char *path, const struct stat *stat);

/* Reports a directory, and what its entry @name now is. */
void live_report_name(int directory, const char *name, bool created);

/* Reports that content may have changed. */
void live_report_dirty(WireDirty range);

/* Returns room for the bytes of a write, or NULL if they are too many to be reported. */
void *live_write_buffer(uint64_t size);
void live_report_write(WireDirty range, const void *bytes);

/* Stores through a shared mapping go unseen, so its range is dirty for as long as @pid lives. */
void live_add_mapping(pid_t pid, WireDirty range);
void live_drop_mappings(pid_t pid);
bool live_has_mappings(void);
void live_report_mappings(void);
