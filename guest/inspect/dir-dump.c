/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/dir-dump.h"

#include "guest/inspect/fs-dump.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/vfs.h>

#define MAX_ENTRIES 200000

static void disagree(const WalkEntry *directory, const char *name, const char *what)
{
    char text[NAME_MAX + 100];

    snprintf(text, sizeof text, "entry '%s' %s", name, what);
    errno = 0;
    dump_problem(directory->path, text);
}

/* The root of an overlay lists the parent of its upper layer, which no path leads to. */
static bool leads_out(const WalkEntry *directory, int fd, const char *name)
{
    struct statfs fs;

    return strcmp(name, "..") == 0 && strcmp(directory->path, "/") == 0 && fstatfs(fd, &fs) == 0 &&
           fs.f_type == OVERLAYFS_SUPER_MAGIC;
}

static void check_entry(const WalkEntry *directory, int fd, const struct dirent *entry,
                        FILE *listing)
{
    struct stat stat = *directory->parent;

    /* The walk has reported an entry that cannot be looked up. */
    if (strcmp(entry->d_name, "..") != 0 &&
        fstatat(fd, entry->d_name, &stat, AT_SYMLINK_NOFOLLOW)) {
        return;
    }
    if (listing) {
        fprintf(listing, "%s %s %lu %lu\n", directory->path, entry->d_name, entry->d_ino,
                stat.st_ino);
    }
    /* A subvolume numbers its inodes afresh. */
    if (stat.st_dev == directory->stat.st_dev && stat.st_ino != entry->d_ino &&
        !leads_out(directory, fd, entry->d_name)) {
        disagree(directory, entry->d_name, "has another inode number than lstat gives");
    } else if (entry->d_type != DT_UNKNOWN && entry->d_type != IFTODT(stat.st_mode)) {
        disagree(directory, entry->d_name, "has another type than lstat gives");
    }
}

void dir_dump(const WalkEntry *directory, FILE *listing)
{
    DIR *dir = opendir(directory->full_path);
    const struct dirent *entry;
    bool dot = false, dot_dot = false;

    if (!dir) {
        return;
    }
    for (int i = 0; i < MAX_ENTRIES && (entry = readdir(dir)); i++) {
        dot |= strcmp(entry->d_name, ".") == 0;
        dot_dot |= strcmp(entry->d_name, "..") == 0;
        check_entry(directory, dirfd(dir), entry, listing);
    }
    closedir(dir);
    if (!dot || !dot_dot) {
        disagree(directory, dot ? ".." : ".", "is missing");
    }
}
