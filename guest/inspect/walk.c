/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/walk.h"

#include "protocol/agent.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_ENTRIES 200000
#define MAX_DEPTH 512
#define MAX_PATH 4090 /* leaves room for either view of the mount */

typedef struct {
    char *name;
    ino_t inode;
    mode_t type; /* or 0 */
} Listed;

typedef struct {
    Listed *at;
    size_t count;
} Listing;

typedef struct {
    const Walker *walker;
    char path[PATH_MAX];
    size_t root_size;
    size_t entries;
    size_t depth;
    const struct stat *ancestors[MAX_DEPTH];
} Walk;

static const char *relative_path(const Walk *walk)
{
    return walk->path[walk->root_size] ? walk->path + walk->root_size : "/";
}

static void complain(const Walk *walk, const char *what, int error)
{
    errno = error;
    walk->walker->problem(relative_path(walk), what, walk->walker->data);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Listed *)a)->name, ((const Listed *)b)->name);
}

static void add_listed(Listing *listing, const struct dirent64 *entry)
{
    char *name = strdup(entry->d_name);

    if (listing->count % 64 == 0) {
        listing->at = reallocarray(listing->at, listing->count + 64, sizeof *listing->at);
    }
    if (!name || !listing->at) {
        abort();
    }
    listing->at[listing->count++] = (Listed){name, entry->d_ino, DTTOIF(entry->d_type)};
}

/* Returns the entries of a directory, sorted, as far as they can be read. */
static Listing list(Walk *walk, int fd)
{
    static _Alignas(struct dirent64) char buffer[32768];
    Listing listing = {NULL};
    ssize_t size = 0;

    while (walk->entries <= MAX_ENTRIES && (size = getdents64(fd, buffer, sizeof buffer)) > 0) {
        for (const struct dirent64 *entry = (void *)buffer;
             (const char *)entry < buffer + size && ++walk->entries <= MAX_ENTRIES;
             entry = (const void *)((const char *)entry + entry->d_reclen)) {
            add_listed(&listing, entry);
        }
    }
    if (walk->entries > MAX_ENTRIES) {
        complain(walk, BEYOND_LIMIT "the tree has over 200000 entries", 0);
    } else if (size < 0 && errno != ENOENT) { /* which says that it has been removed */
        complain(walk, "cannot list", errno);
    }
    if (listing.at) {
        qsort(listing.at, listing.count, sizeof *listing.at, compare_names);
    }
    return listing;
}

static bool is_ancestor(const Walk *walk, const struct stat *stat)
{
    for (size_t i = 0; i < walk->depth; i++) {
        if (walk->ancestors[i]->st_ino == stat->st_ino &&
            walk->ancestors[i]->st_dev == stat->st_dev) {
            return true;
        }
    }
    return false;
}

static bool is_as_listed(const Listed *listed, const struct stat *stat)
{
    return listed->inode == stat->st_ino &&
           (!listed->type || listed->type == (stat->st_mode & S_IFMT));
}

static bool visit(Walk *walk, const Listed *listed);

static bool visit_entries(Walk *walk, const WalkEntry *directory)
{
    size_t size = strlen(walk->path), dots = 0;
    Listing listing = list(walk, directory->fd);
    bool agrees = true;

    for (size_t i = 0; i < listing.count; i++) {
        const Listed *listed = &listing.at[i];
        const char *name = listed->name;
        bool is_repeated = i && strcmp(name, listed[-1].name) == 0;

        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
            dots += !is_repeated;
            agrees &= is_as_listed(listed, name[1] ? directory->parent : &directory->stat);
        } else if (is_repeated) {
            complain(walk, "lists a name twice", EUCLEAN);
        } else if (size + 1 + strlen(name) > walk->root_size + MAX_PATH ||
                   size + 1 + strlen(name) >= sizeof walk->path) {
            complain(walk, BEYOND_LIMIT "a path in it has over 4090 bytes", 0);
        } else {
            snprintf(walk->path + size, sizeof walk->path - size, "/%s", name);
            agrees &= visit(walk, listed);
            walk->path[size] = '\0';
        }
    }
    for (size_t i = 0; i < listing.count; i++) {
        free(listing.at[i].name);
    }
    free(listing.at);
    return agrees && dots == 2;
}

/* Returns whether lstat has it as it is listed. */
static bool visit(Walk *walk, const Listed *listed)
{
    const Walker *walker = walk->walker;
    WalkEntry entry = {walk->path, relative_path(walk), {.st_mode = listed->type}, .fd = -1};

    if ((!walker->by_type || !listed->type || S_ISDIR(listed->type)) &&
        lstat(walk->path, &entry.stat) != 0) {
        complain(walk, "cannot stat", errno);
        return false;
    }
    if (S_ISDIR(entry.stat.st_mode) &&
        (walk->depth == MAX_DEPTH || is_ancestor(walk, &entry.stat))) {
        complain(walk,
                 walk->depth == MAX_DEPTH ? BEYOND_LIMIT "it is over 512 levels deep"
                                          : "contains itself",
                 0);
        return false;
    }
    entry.parent = walk->depth ? walk->ancestors[walk->depth - 1] : &entry.stat;
    if (S_ISDIR(entry.stat.st_mode)) {
        entry.fd = open(walk->path, O_RDONLY | O_DIRECTORY | O_NONBLOCK | O_CLOEXEC);
    }

    int error = errno;

    if (walker->before) {
        walker->before(&entry, walker->data);
    }
    if (entry.fd >= 0) {
        walk->ancestors[walk->depth++] = &entry.stat;
        entry.agrees = visit_entries(walk, &entry);
        walk->ancestors[--walk->depth] = NULL;
    } else if (S_ISDIR(entry.stat.st_mode)) {
        complain(walk, "cannot open", error);
    }
    if (walker->after) {
        walker->after(&entry, walker->data);
    }
    if (entry.fd >= 0) {
        close(entry.fd);
    }
    return is_as_listed(listed, &entry.stat);
}

void walk(const char *root, const Walker *walker)
{
    Walk state = {.walker = walker, .root_size = strlen(root)};

    snprintf(state.path, sizeof state.path, "%s", root);
    visit(&state, &(Listed){NULL});
}
