/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/walk.h"

#include "protocol/agent.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_ENTRIES 200000
#define MAX_DEPTH 512
#define MAX_PATH 4090 /* leaves room for either view of the mount */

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
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Returns the names in the current directory, sorted, as far as they can be read. */
static char **read_names(Walk *walk, size_t *count)
{
    DIR *dir = opendir(walk->path);
    char **names = NULL;
    const struct dirent *entry;

    *count = 0;
    if (!dir) {
        complain(walk, "cannot open", errno);
        return NULL;
    }
    while ((errno = 0, entry = readdir(dir))) {
        if (++walk->entries > MAX_ENTRIES) {
            errno = E2BIG;
            break;
        }
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            if (*count % 64 == 0) {
                names = reallocarray(names, *count + 64, sizeof *names);
            }
            if (!names || !(names[(*count)++] = strdup(entry->d_name))) {
                abort();
            }
        }
    }
    if (errno) {
        complain(walk,
                 errno == E2BIG ? BEYOND_LIMIT "the tree has over 200000 entries" : "cannot list",
                 errno == E2BIG ? 0 : errno);
    }
    closedir(dir);
    if (names) {
        qsort(names, *count, sizeof *names, compare_names);
    }
    return names;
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

static void visit(Walk *walk);

static void visit_entries(Walk *walk)
{
    size_t size = strlen(walk->path), count;
    char **names = read_names(walk, &count);

    for (size_t i = 0; i < count; i++) {
        if (i && strcmp(names[i], names[i - 1]) == 0) {
            complain(walk, "lists a name twice", EUCLEAN);
        } else if (size + 1 + strlen(names[i]) > walk->root_size + MAX_PATH ||
                   size + 1 + strlen(names[i]) >= sizeof walk->path) {
            complain(walk, BEYOND_LIMIT "a path in it has over 4090 bytes", 0);
        } else {
            snprintf(walk->path + size, sizeof walk->path - size, "/%s", names[i]);
            visit(walk);
            walk->path[size] = '\0';
        }
    }
    for (size_t i = 0; i < count; i++) {
        free(names[i]);
    }
    free(names);
}

static void visit(Walk *walk)
{
    const Walker *walker = walk->walker;
    WalkEntry entry = {.full_path = walk->path, .path = relative_path(walk)};

    if (lstat(walk->path, &entry.stat) != 0) {
        complain(walk, "cannot stat", errno);
        return;
    }
    if (S_ISDIR(entry.stat.st_mode) &&
        (walk->depth == MAX_DEPTH || is_ancestor(walk, &entry.stat))) {
        complain(walk,
                 walk->depth == MAX_DEPTH ? BEYOND_LIMIT "it is over 512 levels deep"
                                          : "contains itself",
                 0);
        return;
    }
    entry.parent = walk->depth ? walk->ancestors[walk->depth - 1] : &entry.stat;
    if (walker->before) {
        walker->before(&entry, walker->data);
    }
    if (S_ISDIR(entry.stat.st_mode)) {
        walk->ancestors[walk->depth++] = &entry.stat;
        visit_entries(walk);
        walk->ancestors[--walk->depth] = NULL;
    }
    if (walker->after) {
        walker->after(&entry, walker->data);
    }
}

void walk(const char *root, const Walker *walker)
{
    Walk state = {.walker = walker, .root_size = strlen(root)};

    snprintf(state.path, sizeof state.path, "%s", root);
    visit(&state);
}
