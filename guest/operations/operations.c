/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/operations/operations.h"

#include "guest/agent/channel.h"
#include "guest/commands/helpers.h"
#include "guest/operations/operation.h"
#include "guest/recorder/calls.h"
#include "guest/recorder/files.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/syncs.h"
#include "guest/recorder/timers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096UL

static Tracee self;
static bool recording;
static int descriptors[OP_MAX_PATHS];

long operation_call(long number, const uint64_t args[6])
{
    if (recording) {
        memcpy(self.args, args, sizeof self.args);
        if (calls_prepare(&self, syscall_find(number))) {
            calls_enter(&self);
        }
    }
    long result = syscall(number, args[0], args[1], args[2], args[3], args[4], args[5]);
    int error = errno;
    calls_leave(&self, result < 0 ? -error : result);
    errno = error;
    return result;
}

static void tell(uint64_t what, uint64_t argument, uint64_t start, uint64_t end)
{
    if (recording) {
        memcpy(self.args, (const uint64_t[6]){0, what, argument, start, end}, sizeof self.args);
        syncs_helper(&self);
    }
}

static void tell_synced(const char *command, int fd, uint64_t start, uint64_t end)
{
    tell(HELPER_FD, (uint64_t)fd, start, end);
    tell(HELPER_CHECKPOINT, TEXT(command), 0, 0);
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

static bool write_direct(const Operation *op)
{
    operation_release(&descriptors[op->slot]);
    int fd = open(op->path, O_RDWR | O_DIRECT | O_SYNC | O_CLOEXEC);

    self.is_helper = true; /* one checkpoint follows, and it counts */
    bool ok = fd >= 0 && write_bytes(op, fd);
    if (ok) {
        tell(HELPER_BEGIN, 0, 0, 0);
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
    if (recording) {
        step_begin(&self, "mmap");
    }
    memset(map + skip, (int)op->mode, op->length);
    if (recording) {
        files_report_store(fd, op->offset, map + skip, op->length);
        step_end(&self);
        timers_after(self.step, fd);
    }
    tell(HELPER_BEGIN, 0, 0, 0);
    bool ok = msync(map, skip + synced, MS_SYNC) == 0;
    if (ok) {
        tell_synced(SYNCED_RANGE, fd, op->offset, op->offset + synced);
    }
    munmap(map, size);
    return ok;
}

static bool sync_file(const Operation *op, int fd)
{
    tell(HELPER_BEGIN, 0, 0, 0);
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
static bool perform_by_descriptor(const Operation *op)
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

static bool open_name(const Operation *op)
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
    tell(HELPER_BEGIN, 0, 0, 0);
    if (op->kind == OP_SYNC) {
        if (helper_sync() != 0) {
            return false;
        }
        tell(HELPER_TREE, 0, 0, 0);
    }
    tell(HELPER_CHECKPOINT, TEXT(op->kind == OP_SYNC ? "sync" : "checkpoint"), 0, 0);
    return true;
}

static bool perform(const Operation *op)
{
    uint64_t path = TEXT(op->path), other = TEXT(op->other);
    struct stat stat;

    switch (op->kind) {
    case OP_OPEN:
    case OP_OPENDIR:
        return open_name(op);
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
        return write_direct(op);
    case OP_SYNC:
    case OP_CHECKPOINT:
        return pass_checkpoint(op);
    case OP_MAYFAIL:
        return true;
    default:
        return op->kind >= OP_FIRST_WIDE ? operation_perform_wide(op, descriptors)
                                         : perform_by_descriptor(op);
    }
}

static void parse(char *line, Operation *op)
{
    uint64_t *numbers[] = {&op->kind, &op->slot, &op->flags, &op->mode, &op->offset, &op->length};

    self.line = (uint32_t)strtoul(line, &line, 10);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        *numbers[i] = strtoull(line, &line, 10);
    }
    line++;
    op->text = strsep(&line, " ");
    if (!line || op->slot >= OP_MAX_PATHS || op->kind >= OP_COUNT) {
        die("an operation makes no sense");
    }
    stpcpy(stpcpy(op->path, GUEST_MOUNT "/"), op->text);
    stpcpy(stpcpy(op->other, GUEST_MOUNT "/"), line);
}

/* Linux reports a failed write once, so a later sync would seem to promise what is already lost. */
static bool met_io_error(const Operation *op)
{
    return errno == EIO || (errno == ENODATA && op->kind != OP_REMOVEXATTR);
}

/* Where not even a file can be made, each workload would pass. */
static bool met_false_lack_of_room(const Operation *op)
{
    struct statfs fs;

    return errno == ENOSPC && (op->kind == OP_OPEN || op->kind == OP_MKDIR) &&
           statfs(GUEST_MOUNT, &fs) == 0 && fs.f_bavail > fs.f_blocks / 4 * 3 &&
           (fs.f_ffree || !fs.f_files);
}

void operations_run(char *list, bool record, Outcome *outcome)
{
    static Operation op;
    bool may_fail = false;

    self = (Tracee){.pid = getpid(), .group = getpid()};
    recording = record;
    memset(descriptors, -1, sizeof descriptors);
    for (char *line; list && *(line = strsep(&list, "\n")) && !outcome->status;) {
        parse(line, &op);
        self.is_helper = false;
        if (record) {
            step_at_line(&self, self.line);
        }
        may_fail |= op.kind == OP_MAYFAIL;
        errno = 0;
        if (!perform(&op) && (!may_fail || met_io_error(&op) || met_false_lack_of_room(&op))) {
            outcome->line = self.line;
            outcome_fail(outcome, "%s", op.text);
        }
    }
    for (size_t i = 0; i < OP_MAX_PATHS; i++) {
        operation_release(&descriptors[i]);
    }
}
