/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/resolve.h"

#include "guest/inspect/fs-dump.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/statfs.h>
#include <unistd.h>

#define MAX_LINKS 40

typedef struct {
    const Tracee *tracee;
    int links;
} Lookup;

static int walk_path(Lookup *lookup, int at, char *path, bool follow);

/* Closes @at. */
static int move(int at, const char *name, int flags)
{
    int next = openat(at, name, O_PATH | O_CLOEXEC | flags);

    close(at);
    return next;
}

static bool is_root(const Lookup *lookup, int at)
{
    struct stat here, root;

    return fstat(at, &here) == 0 && stat(proc_path(lookup->tracee->pid, "root").text, &root) == 0 &&
           here.st_dev == root.st_dev && here.st_ino == root.st_ino;
}

static int follow_link(Lookup *lookup, int at, const char *name)
{
    char target[PATH_MAX] = "";
    struct statfs fs;

    /* Those two aside, a link of /proc leads everybody to the same file, whatever its text. */
    if (fstatfs(at, &fs) == 0 && fs.f_type == PROC_SUPER_MAGIC) {
        bool is_own = strcmp(name, "self") == 0 || strcmp(name, "thread-self") == 0;

        return move(at, is_own ? proc_path(lookup->tracee->pid, ".").text : name, 0);
    }
    if (++lookup->links > MAX_LINKS || readlinkat(at, name, target, sizeof target - 1) <= 0) {
        close(at);
        return -1;
    }
    return walk_path(lookup, at, target, true);
}

/* Closes @at, and changes @path. */
static int walk_path(Lookup *lookup, int at, char *path, bool follow)
{
    Claim *claim = lookup->tracee->claim;
    struct stat stat;
    bool is_known = false; /* @stat is of @at */

    if (*path == '/') {
        at = move(at, proc_path(lookup->tracee->pid, "root").text, 0);
    }
    for (const char *name; at >= 0 && (name = strsep(&path, "/"));) {
        if (!*name || (strcmp(name, "..") == 0 && is_root(lookup, at))) {
            continue;
        }
        if (is_known || fstat(at, &stat) == 0) {
            claim_name(claim, inode_key(&stat), name, false);
        }

        bool is_seen = (follow || path) && fstatat(at, name, &stat, AT_SYMLINK_NOFOLLOW) == 0;

        is_known = is_seen && !S_ISLNK(stat.st_mode);
        at = is_seen && !is_known ? follow_link(lookup, at, name) : move(at, name, O_NOFOLLOW);
        claim->misses |= at < 0;
    }
    return at;
}

static int walk_from(const Tracee *tracee, CallFile file, char *path, bool follow)
{
    int fd = file.fd == NONE ? AT_FDCWD : (int)tracee->args[file.fd];
    int at = *path == '/' ? -1 : open(tracee_fd_path(tracee, fd).text, O_PATH | O_CLOEXEC);

    return walk_path(&(Lookup){tracee, 0}, at, path, follow);
}

static bool read_path(const Tracee *tracee, CallFile file, char path[PATH_MAX])
{
    path[0] = '\0';
    return file.path == NONE || !tracee->args[file.path] ||
           tracee_read_string(tracee, tracee->args[file.path], path);
}

int resolve_file(const Tracee *tracee, CallFile file, bool follow)
{
    char path[PATH_MAX];

    return read_path(tracee, file, path) ? walk_from(tracee, file, path, follow) : -1;
}

int resolve_parent(const Tracee *tracee, CallFile file, char name[NAME_MAX + 1])
{
    char path[PATH_MAX];

    if (!read_path(tracee, file, path)) {
        return -1;
    }
    for (size_t size = strlen(path); size > 1 && path[size - 1] == '/';) {
        path[--size] = '\0';
    }
    char *slash = strrchr(path, '/'), *last = slash ? slash + 1 : path;
    if (!*last || strlen(last) > NAME_MAX || strcmp(last, ".") == 0 || strcmp(last, "..") == 0) {
        return -1;
    }
    memcpy(name, last, strlen(last) + 1);
    *last = '\0';
    return walk_from(tracee, file, path, true);
}
