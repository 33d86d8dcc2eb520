/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that ACE does not know. */
#include "guest/agent/knob.h"
#include "guest/agent/mount.h"
#include "guest/commands/helpers.h"
#include "guest/operations/operation.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/btrfs.h>
#include <linux/fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

const char *operation_split(const char *path, char parent[PATH_MAX])
{
    const char *slash = strrchr(path, '/');

    snprintf(parent, PATH_MAX, "%.*s", (int)(slash - path), path);
    return slash + 1;
}

static bool open_unnamed(const Operation *op, int *fd)
{
    char parent[PATH_MAX];

    operation_split(op->path, parent);
    operation_release(fd);
    *fd = (int)CALL(open, TEXT(parent), O_TMPFILE | O_RDWR | O_CLOEXEC, 0644);
    return *fd >= 0;
}

static bool share_blocks(const Operation *op)
{
    int from = open(op->path, O_RDONLY | OPEN_FLAGS),
        to = open(op->other, O_RDWR | OPEN_FLAGS | (op->kind == OP_SCLONE ? O_SYNC : 0));
    struct file_dedupe_range *same = calloc(1, sizeof *same + sizeof *same->info);
    struct file_clone_range clone = {from, 0, op->length, op->offset};
    bool ok = same && from >= 0 && to >= 0;

    if (ok) {
        same->src_length = op->length;
        same->dest_count = 1;
        same->info[0] = (struct file_dedupe_range_info){.dest_fd = to, .dest_offset = op->offset};
        ok = (op->kind != OP_DEDUPE ? CALL(ioctl, to, FICLONERANGE, TEXT(&clone))
                                    : CALL(ioctl, from, FIDEDUPERANGE, TEXT(same))) == 0;
    }
    free(same);
    operation_release(&from);
    operation_release(&to);
    return ok;
}

static bool change_subvolume(const Operation *op)
{
    char parent[PATH_MAX];
    const char *name = operation_split(op->kind == OP_SNAPSHOT ? op->other : op->path, parent);
    int directory = open(parent, O_DIRECTORY | O_CLOEXEC);
    int source = op->kind == OP_SNAPSHOT ? open(op->path, O_DIRECTORY | O_CLOEXEC) : -1;
    struct btrfs_ioctl_vol_args arguments = {.fd = source};
    uint64_t request = op->kind == OP_SUBVOLUME  ? BTRFS_IOC_SUBVOL_CREATE
                       : op->kind == OP_SNAPSHOT ? BTRFS_IOC_SNAP_CREATE
                                                 : BTRFS_IOC_SNAP_DESTROY;

    snprintf(arguments.name, sizeof arguments.name, "%s", name);

    bool ok = CALL(ioctl, directory, request, TEXT(&arguments)) == 0;

    operation_release(&directory);
    operation_release(&source);
    return ok;
}

/* Those that do not fit, or are not there, are left out. */
static bool change_xattrs(const Operation *op)
{
    char *value = malloc(op->length + 1), name[64];
    bool ok = value;

    for (uint64_t i = 1; ok && i <= op->offset; i++) {
        memset(value, (int)op->mode, op->length);
        snprintf(name, sizeof name, OP_XATTRS_PREFIX "%lu", i);
        if ((op->kind == OP_XATTRS
                 ? CALL(setxattr, TEXT(op->path), TEXT(name), TEXT(value), op->length)
                 : CALL(removexattr, TEXT(op->path), TEXT(name))) != 0) {
            ok = errno == ENOSPC || errno == E2BIG || errno == ERANGE || errno == ENODATA;
        }
    }
    free(value);
    return ok;
}

static bool change_entries(const Operation *op)
{
    char path[PATH_MAX + OP_ENTRY_WIDTH + 1];
    bool ok = true;

    for (uint64_t i = 1; ok && i <= op->length; i++) {
        snprintf(path, sizeof path, "%s/%0*lu", op->path, OP_ENTRY_WIDTH, i);
        if (op->kind == OP_POPULATE) {
            int fd = (int)CALL(open, TEXT(path), O_CREAT | O_WRONLY | O_CLOEXEC, 0666);

            ok = fd >= 0;
            operation_release(&fd);
        } else {
            ok = CALL(unlink, TEXT(path)) == 0 || errno == ENOENT;
        }
    }
    return ok;
}

/* A file system keeps some of what it calls free for itself, so the last call may fail. */
static bool fill(int fd, uint64_t left)
{
    struct statvfs space;

    if (fstatvfs(fd, &space) != 0) {
        return false;
    }

    uint64_t size = space.f_bavail * space.f_frsize;

    return size <= left || CALL(fallocate, fd, 0, 0, size - left) == 0 || errno == ENOSPC;
}

bool operation_add_flags(int fd, uint64_t which)
{
    int flags = 0;

    if (ioctl(fd, FS_IOC_GETFLAGS, &flags) != 0) {
        return false;
    }
    flags |= (int)which;
    return CALL(ioctl, fd, FS_IOC_SETFLAGS, TEXT(&flags)) == 0;
}

static bool change_file(const Operation *op)
{
    int fd = open(op->path, (op->kind == OP_FILL ? O_RDWR : O_RDONLY) | OPEN_FLAGS);
    bool ok =
        fd >= 0 && (op->kind == OP_FILL ? fill(fd, op->length)
                    : op->kind == OP_CHATTR
                        ? operation_add_flags(fd, op->flags)
                        : sync_file_range(fd, 0, 0,
                                          SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE |
                                              SYNC_FILE_RANGE_WAIT_AFTER) == 0);

    operation_release(&fd);
    return ok;
}

/* Each round is a commit, which is not recorded as a promise. */
static bool churn(uint64_t rounds)
{
    static const char path[] = GUEST_MOUNT "/" OP_CHURNED;
    bool ok = true;

    for (uint64_t i = 0; ok && i < rounds; i++) {
        int fd = (int)CALL(open, TEXT(path), O_CREAT | O_WRONLY | O_CLOEXEC, 0666);

        ok = fd >= 0 && fsync(fd) == 0;
        operation_release(&fd);
        ok = ok && CALL(unlink, TEXT(path)) == 0;
    }
    return ok;
}

static bool freeze(void)
{
    int fd = open(GUEST_MOUNT, O_RDONLY | O_CLOEXEC);
    bool ok = CALL(ioctl, fd, FIFREEZE, 0) == 0 && CALL(ioctl, fd, FITHAW, 0) == 0;

    operation_release(&fd);
    return ok;
}

static bool remount(int *descriptors)
{
    MountOptions options = mount_current_options();

    for (size_t i = 0; i < OP_MAX_PATHS; i++) {
        operation_release(&descriptors[i]);
    }
    return CALL(mount, 0, TEXT(GUEST_MOUNT), 0, MS_REMOUNT | MS_RDONLY | options.flags,
                TEXT(options.data)) == 0 &&
           CALL(mount, 0, TEXT(GUEST_MOUNT), 0, MS_REMOUNT | options.flags, TEXT(options.data)) ==
               0;
}

bool operation_perform_wide(const Operation *op, int *descriptors)
{
    const struct timespec times[] = {{0, UTIME_OMIT}, {(time_t)op->offset, 0}};

    switch (op->kind) {
    case OP_TMPFILE:
        return open_unnamed(op, &descriptors[op->slot]);
    case OP_LINKAT:
        return CALL(linkat, descriptors[op->slot], TEXT(""), AT_FDCWD, TEXT(op->other),
                    AT_EMPTY_PATH) == 0;
    case OP_CLONE ... OP_DEDUPE:
        return share_blocks(op);
    case OP_SUBVOLUME:
    case OP_SNAPSHOT:
    case OP_RMSUBVOLUME:
        return change_subvolume(op);
    case OP_XATTRS:
    case OP_RMXATTRS:
        return change_xattrs(op);
    case OP_CHOWN:
        return CALL(chown, TEXT(op->path), op->offset, op->offset) == 0;
    case OP_TOUCH:
        return CALL(utimensat, AT_FDCWD, TEXT(op->path), TEXT(times), 0) == 0;
    case OP_POPULATE:
    case OP_DEPOPULATE:
        return change_entries(op);
    case OP_EVICT:
        set_knob("/proc/sys/vm/drop_caches", OP_EVICTED);
        return true;
    case OP_CHURN:
        return churn(op->length);
    case OP_FREEZE:
        return freeze();
    case OP_REMOUNT:
        return remount(descriptors);
    default:
        return op->kind >= OP_FIRST_SPECIAL ? operation_perform_special(op) : change_file(op);
    }
}

int tmpfile_main(int argc, char **argv)
{
    int fd = argc == 2 ? open(argv[1], O_TMPFILE | O_RDWR, 0644) : -1;

    if (argc != 2) {
        errx(2, "usage: tmpfile DIRECTORY");
    }

    pid_t holder = fd < 0 || dup2(fd, STDIN_FILENO) < 0 ? -1 : fork();

    if (holder < 0) {
        err(1, "%s", argv[1]);
    }
    if (holder == 0) {
        close(STDOUT_FILENO);
        pause();
    }
    printf("%d\n", holder);
    return 0;
}
