/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that ACE knows. */
#include "guest/commands/helpers.h"
#include "guest/operations/race.h"
#include "guest/operations/recorded.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define PAGE 4096UL

static void tell_synced(const char *command, int fd, uint64_t start, uint64_t end)
{
    recorded_tell(HELPER_FD, (uint64_t)fd, start, end);
    recorded_tell(HELPER_CHECKPOINT, TEXT(command), 0, 0);
}

void operation_release(int *fd)
{
    int error = errno;

    if (*fd >= 0) {
        close(*fd);
    }
    *fd = -1;
    errno = error;
}

static bool write_bytes(const Operation *op, int fd)
{
    char *bytes = aligned_alloc(PAGE, (op->length + PAGE) & ~(PAGE - 1));
    long done = 0, part = bytes ? 1 : -1;

    if (bytes) {
        memset(bytes, (int)op->mode, op->length);
    }
    for (; part > 0 && (uint64_t)done < op->length; done += part) {
        part = CALL(pwrite64, fd, TEXT(bytes + done), op->length - done, op->offset + done);
    }
    free(bytes);
    return part > 0;
}

static bool write_direct(const Operation *op, int *descriptors)
{
    operation_release(&descriptors[op->slot]);
    int fd = open(op->path, O_RDWR | O_DIRECT | O_SYNC | O_CLOEXEC);

    /* One checkpoint follows, and it counts. In a race it would cover what the other has done. */
    bool is_alone = !race_is_on();

    if (is_alone) {
        recorded_tell(HELPER_SILENCE, 0, 0, 0);
    }
    bool ok = fd >= 0 && write_bytes(op, fd);
    if (ok && is_alone) {
        recorded_tell(HELPER_BEGIN, 0, 0, 0);
        tell_synced(SYNCED_RANGE, fd, op->offset, op->offset + op->length);
    }
    operation_release(&fd);
    return ok;
}

static bool write_mapped(const Operation *op, int fd)
{
    uint64_t skip = op->offset % PAGE, size = skip + op->length;
    uint64_t synced = op->length < OP_MSYNC_LENGTH ? op->length : OP_MSYNC_LENGTH;
    char *map =
        CALL(fallocate, fd, 0, op->offset, op->length) != 0
            ? MAP_FAILED
            : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)(op->offset - skip));

    if (map == MAP_FAILED) {
        return false;
    }
    bool ok = recorded_store(op, fd, map + skip);
    recorded_tell(HELPER_BEGIN, 0, 0, 0);
    ok = ok && msync(map, skip + synced, MS_SYNC) == 0;
    if (ok) {
        tell_synced(SYNCED_RANGE, fd, op->offset, op->offset + synced);
    }
    munmap(map, size);
    return ok;
}

static bool sync_file(const Operation *op, int fd)
{
    recorded_tell(HELPER_BEGIN, 0, 0, 0);
    if ((op->kind == OP_FSYNC ? fsync(fd) : fdatasync(fd)) != 0) {
        return false;
    }
    tell_synced(op->kind == OP_FSYNC ? "fsync" : "fdatasync", fd, 0, 0);
    return true;
}

static bool perform_on(const Operation *op, int fd)
{
    switch (op->kind) {
    case OP_WRITE:
        return write_bytes(op, fd);
    case OP_MMAPWRITE:
        return write_mapped(op, fd);
    case OP_FALLOC:
        return CALL(fallocate, fd, op->flags, op->offset, op->length) == 0;
    case OP_SETXATTR:
        return CALL(fsetxattr, fd, TEXT(OP_XATTR_NAME), TEXT(OP_XATTR_VALUE),
                    strlen(OP_XATTR_VALUE)) == 0;
    default:
        return sync_file(op, fd);
    }
}

/* A name that has no descriptor is opened for the one operation. */
static bool perform_by_descriptor(const Operation *op, const int *descriptors)
{
    bool writes = op->kind == OP_WRITE || op->kind == OP_MMAPWRITE || op->kind == OP_FALLOC;

    if (descriptors[op->slot] >= 0) {
        return perform_on(op, descriptors[op->slot]);
    }
    int fd = open(op->path, (writes ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_CLOEXEC);
    bool ok = fd >= 0 && perform_on(op, fd);
    operation_release(&fd);
    return ok;
}

static bool open_name(const Operation *op, int *descriptors)
{
    uint64_t flags = (op->kind == OP_OPEN ? op->flags : O_DIRECTORY) | O_NONBLOCK | O_CLOEXEC;

    operation_release(&descriptors[op->slot]);
    descriptors[op->slot] = flags & (O_CREAT | O_TRUNC)
                                ? (int)CALL(open, TEXT(op->path), flags, op->mode)
                                : open(op->path, (int)flags);
    return descriptors[op->slot] >= 0;
}

static bool pass_checkpoint(const Operation *op)
{
    recorded_tell(HELPER_BEGIN, 0, 0, 0);
    if (op->kind == OP_COMMIT && !operation_perform_maintenance(op)) {
        return false;
    }
    if (op->kind == OP_SYNC) {
        if (helper_sync() != 0) {
            return false;
        }
        recorded_tell(HELPER_TREE, 0, 0, 0);
    }
    recorded_tell(HELPER_CHECKPOINT, TEXT(op->kind == OP_SYNC ? "sync" : "checkpoint"), 0, 0);
    return true;
}

bool operation_perform(const Operation *op, int *descriptors)
{
    uint64_t path = TEXT(op->path), other = TEXT(op->other);
    struct stat stat;

    switch (op->kind) {
    case OP_OPEN:
    case OP_OPENDIR:
        return open_name(op, descriptors);
    case OP_CLOSE:
        operation_release(&descriptors[op->slot]);
        return true;
    case OP_MKDIR:
        return CALL(mkdir, path, op->mode) == 0;
    case OP_MKNOD:
        return CALL(mknod, path, op->mode, op->offset) == 0;
    case OP_RMDIR:
        return CALL(rmdir, path) == 0;
    case OP_UNLINK:
        return CALL(unlink, path) == 0;
    case OP_REMOVE:
        return lstat(op->path, &stat) == 0 &&
               (S_ISDIR(stat.st_mode) ? CALL(rmdir, path) : CALL(unlink, path)) == 0;
    case OP_LINK:
        return CALL(link, path, other) == 0;
    case OP_SYMLINK:
        return CALL(symlink, TEXT(op->text), other) == 0;
    case OP_RENAME:
        return CALL(rename, path, other) == 0;
    case OP_EXCHANGE:
        return CALL(renameat2, AT_FDCWD, path, AT_FDCWD, other, RENAME_EXCHANGE) == 0;
    case OP_TRUNCATE:
        return CALL(truncate, path, op->length) == 0;
    case OP_REMOVEXATTR:
        return CALL(removexattr, path, TEXT(OP_XATTR_NAME)) == 0;
    case OP_CHMOD:
        return CALL(chmod, path, op->mode) == 0;
    case OP_DWRITE:
        return write_direct(op, descriptors);
    case OP_SYNC:
    case OP_CHECKPOINT:
        return pass_checkpoint(op);
    case OP_COMMIT: /* it promises nothing, but in a race it has to leave a sound disk */
        return race_is_on() ? pass_checkpoint(op) : operation_perform_maintenance(op);
    case OP_MAYFAIL:
    case OP_HOLD:
    case OP_RELEASE:
        return true;
    default:
        return op->kind >= OP_FIRST_WIDE ? operation_perform_wide(op, descriptors)
                                         : perform_by_descriptor(op, descriptors);
    }
}
