/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A walk over a tree that may be corrupt: it ends, whatever the tree holds. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    const char *full_path;
    const char *path; /* from the root of the walk, which is "/" */
    struct stat stat;
    const struct stat *parent; /* for the root, its own */
} WalkEntry;

typedef struct {
    void (*before)(const WalkEntry *entry, void *data); /* optional; before a directory's entries */
    void (*after)(const WalkEntry *entry, void *data);  /* optional; after them */
    void (*problem)(const char *path, const char *what, void *data); /* errno says why */
    void *data;
} Walker;

/* Visits each entry below @root, and @root, in the order of their names. */
void walk(const char *root, const Walker *walker);
