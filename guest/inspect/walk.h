/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A walk over a tree that may be corrupt: it ends, whatever the tree holds. It makes few system
 * calls, since those take most of a native guest's time.
 */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    const char *full_path;
    const char *path; /* from the root of the walk, which is "/" */
    struct stat stat;
    const struct stat *parent; /* for the root, its own */

    /* Of a directory. */
    int fd;      /* or -1 */
    bool agrees; /* after its entries: it lists "." and "..", and all just as lstat has them */
} WalkEntry;

typedef struct {
    void (*before)(const WalkEntry *entry, void *data); /* optional; before a directory's entries */
    void (*after)(const WalkEntry *entry, void *data);  /* optional; after them */
    void (*problem)(const char *path, const char *what, void *data); /* errno says why */
    void *data;
    bool by_type; /* of anything but a directory, stat may have only the type that is listed */
} Walker;

/* Visits each entry below @root, and @root, in the order of their names. */
void walk(const char *root, const Walker *walker);
