/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/inspect/fs-dump.h"

#include "guest/agent/channel.h"
#include "guest/inspect/attributes.h"
#include "guest/inspect/dir-dump.h"
#include "guest/inspect/walk.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

/* Where SEEK_DATA knows no holes, a sparse file is read only so far beyond its blocks. */
#define MAX_HOLES_READ (512 << 20)

unsigned (*dump_in_flux)(uint64_t inode);

uint64_t inode_key(const struct stat *stat)
{
    return stat->st_ino ^ ((uint64_t)stat->st_dev << 44);
}

void dump_problem(const char *path, const char *what)
{
    char text[PATH_MAX];

    snprintf(text, sizeof text, "%s%s%s", what, errno ? ": " : "", errno ? strerror(errno) : "");
    reply(REPLY_PROBLEM, path, strlen(path) + 1, text, strlen(text));
}

void dump_walk_problem(const char *path, const char *what, void *unused)
{
    (void)unused;
    dump_problem(path, what);
}

static void dump_xattrs(const char *path, const char *shown, bool follow)
{
    static char names[XATTR_LIST_MAX], value[XATTR_SIZE_MAX];
    ssize_t (*list)(const char *, char *, size_t) = follow ? listxattr : llistxattr;
    ssize_t (*get)(const char *, const char *, void *, size_t) = follow ? getxattr : lgetxattr;

    /* The kernel allocates as much as it is offered, so ask for the size first. */
    ssize_t size = list(path, NULL, 0);
    if (size > 0) {
        size = list(path, names, sizeof names);
    }
    if (size < 0 && errno != ENOTSUP) {
        dump_problem(shown, "cannot list extended attributes");
    }
    for (const char *name = names; name < names + size; name += strlen(name) + 1) {
        ssize_t value_size = get(path, name, value, sizeof value);

        if (value_size < 0) {
            dump_problem(shown, "cannot read an extended attribute");
        } else {
            reply(REPLY_XATTR, name, strlen(name) + 1, value, (size_t)value_size);
        }
    }
}

static WireInode to_wire(const struct stat *stat)
{
    return (WireInode){
        .inode = inode_key(stat),
        .in_flux = (uint16_t)(dump_in_flux ? dump_in_flux(inode_key(stat)) : 0),
        .size = (uint64_t)stat->st_size,
        .blocks = (uint64_t)stat->st_blocks,
        .nlink = stat->st_nlink,
        .rdev = stat->st_rdev,
        .atime = {stat->st_atim.tv_sec, stat->st_atim.tv_nsec},
        .mtime = {stat->st_mtim.tv_sec, stat->st_mtim.tv_nsec},
        .ctime = {stat->st_ctim.tv_sec, stat->st_ctim.tv_nsec},
        .mode = stat->st_mode,
        .uid = stat->st_uid,
        .gid = stat->st_gid,
    };
}

void dump_inode(const char *path, const struct stat *stat, bool created,
                const WireAttributes *attributes)
{
    WireInode inode = to_wire(stat);

    inode.created = created;
    inode.attributes = attributes ? *attributes : inode.attributes;
    reply(REPLY_INODE, &inode, sizeof inode, NULL, 0);
    dump_xattrs(path, path, true);
}

/* Returns what went wrong, or NULL. */
static const char *send_chunks(int fd, off_t size, uint64_t blocks)
{
    static char chunk[WIRE_CHUNK];
    uint64_t zeroes = 0;

    for (off_t at = 0; at < size; at += WIRE_CHUNK) {
        if (size > SEEK_FROM) {
            off_t data = lseek(fd, at, SEEK_DATA);

            if (data < 0 && errno == ENXIO) {
                break;
            }
            at = data > at ? data - data % WIRE_CHUNK : at;
        }
        ssize_t wanted = size - at < WIRE_CHUNK ? size - at : WIRE_CHUNK;
        ssize_t got = 0, part = 1;
        while (got < wanted &&
               (part = pread(fd, chunk + got, (size_t)(wanted - got), at + got)) > 0) {
            got += part;
        }
        if (got > 0 && !is_zero(chunk, (size_t)got)) {
            reply(REPLY_DATA, &at, sizeof at, chunk, (size_t)got);
        } else if ((zeroes += WIRE_CHUNK) > MAX_HOLES_READ &&
                   (zeroes - MAX_HOLES_READ) / 512 > blocks) {
            errno = 0;
            return BEYOND_LIMIT "it has over 512 MiB of holes, and SEEK_DATA does not tell where";
        }
        if (got < wanted) {
            errno = part < 0 ? errno : 0;
            return part < 0 ? "cannot read" : "ends before its size";
        }
    }
    return NULL;
}

/* Without @fd, @error says why. */
static void send_content(int fd, int error, const WalkEntry *entry)
{
    reply(REPLY_CONTENT, NULL, 0, NULL, 0);
    errno = error;

    const char *problem =
        !entry->stat.st_size ? NULL
        : fd < 0             ? "cannot open"
                 : send_chunks(fd, entry->stat.st_size, (uint64_t)entry->stat.st_blocks);

    if (problem) {
        dump_problem(entry->path, problem);
    }
}

static void before_entries(const WalkEntry *entry, void *data)
{
    const DumpOptions *options = data;
    WireInode inode = to_wire(&entry->stat);
    bool all = !options->wants_all || options->wants_all(inode.inode);
    int fd =
            all && S_ISREG(inode.mode)
                ? open(entry->full_path, O_RDONLY | O_NOATIME | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC)
                : entry->fd,
        error = errno;

    inode.parent = inode_key(entry->parent);
    if (all) {
        inode.attributes =
            fd < 0 ? attributes_at(entry->full_path, inode.mode, false) : attributes_of(fd);
    }
    if (all && options->on_flags) {
        options->on_flags(inode.inode, inode.attributes.flags);
    }
    reply(REPLY_INODE, &inode, sizeof inode, entry->path, strlen(entry->path));
    dump_xattrs(entry->full_path, entry->path, false);
    if (S_ISLNK(inode.mode)) {
        char target[PATH_MAX];
        ssize_t size = readlink(entry->full_path, target, sizeof target);

        if (size < 0) {
            dump_problem(entry->path, "cannot read the link");
        } else {
            reply(REPLY_TARGET, NULL, 0, target, (size_t)size);
        }
    } else if (S_ISREG(inode.mode) && all) {
        send_content(fd, error, entry);
    }
    if (fd != entry->fd) {
        close(fd);
    }
}

static void after_entries(const WalkEntry *entry, void *data)
{
    const DumpOptions *options = data;

    if (options->check_entries && S_ISDIR(entry->stat.st_mode) && !entry->agrees) {
        dir_dump(entry, NULL);
    }
}

void fs_dump(const char *root, const DumpOptions *options)
{
    reply(REPLY_WALK, NULL, 0, NULL, 0);
    walk(root,
         &(Walker){before_entries, after_entries, dump_walk_problem, .data = (void *)options});
    reply(REPLY_WALKED, NULL, 0, NULL, 0);
}
