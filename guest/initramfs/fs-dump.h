/* fs-dump: every entry's metadata, extended attributes, and content or link target. */
#pragma once

#include "guest/initramfs/protocol.h"

#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    bool (*wants_content)(uint64_t inode); /* optional; the default is all */
    bool check_entries;                    /* run dir-dump on each directory */
} DumpOptions;

/* Reports the tree below @root, which should be mounted noatime. */
void fs_dump(const char *root, const DumpOptions *options);

/* A number that tells this inode from all others in the mount, across subvolumes too. */
uint64_t inode_key(const struct stat *stat);

/* Reports one inode and its extended attributes. @path is followed if it is a symbolic link. */
void dump_inode(const char *path, const struct stat *stat, bool created);

/* Reports the content of the inode that was reported last. */
void dump_content(const char *path, const struct stat *stat);

/* Reports something that is wrong with @path; errno, unless 0, says why. */
void dump_problem(const char *path, const char *what);
void dump_walk_problem(const char *path, const char *what, void *unused);
