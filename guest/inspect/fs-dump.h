/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fs-dump: every entry's metadata, extended attributes, and content or link target. */
#pragma once

#include "protocol/agent.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

/* Below this size every byte is read, so that a wrong answer to SEEK_DATA can hide nothing. */
#define SEEK_FROM (16 << 20)

typedef struct {
    /* Optional. Whether to open an inode, for its attributes and content; by default always. */
    bool (*wants_all)(uint64_t inode);
    void (*on_flags)(uint64_t inode, uint32_t flags); /* optional */
    bool check_entries;                               /* run dir-dump on each directory */
} DumpOptions;

/* If set, it tells the in_flux of each inode that is reported. */
extern unsigned (*dump_in_flux)(uint64_t inode);

/* Reports the tree below @root, which should be mounted noatime. */
void fs_dump(const char *root, const DumpOptions *options);

/* A number that tells this inode from all others in the mount, across subvolumes too. */
uint64_t inode_key(const struct stat *stat);

/*
 * Reports one inode and its extended attributes. @path is a link of /proc that leads to it.
 * @attributes may be NULL.
 */
void dump_inode(const char *path, const struct stat *stat, bool created,
                const WireAttributes *attributes);

static inline bool is_zero(const char *bytes, size_t size)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* Reports something that is wrong with @path; errno, unless 0, says why. */
void dump_problem(const char *path, const char *what);
void dump_walk_problem(const char *path, const char *what, void *unused);
