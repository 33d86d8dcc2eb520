/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/writes.h"

#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/overlaps.h"
#include "guest/recorder/seen.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096

#ifndef RWF_NOAPPEND
#define RWF_NOAPPEND 0x20
#endif

static bool is_from_memory(const Call *call)
{
    return call->kind == CALL_WRITE && call->number != SYS_sendfile;
}

static bool is_plain(const Call *call)
{
    return call->number == SYS_write || call->number == SYS_pwrite64;
}

static bool appends(const Tracee *tracee)
{
    uint64_t flags = tracee->call->number == SYS_pwritev2 ? tracee->args[5] : 0;

    return flags & RWF_APPEND || (tracee->descriptor.flags & O_APPEND && !(flags & RWF_NOAPPEND));
}

/* Returns where a write of @size bytes began, or -1. */
static int64_t start_of(const Tracee *tracee, const struct stat *stat, int64_t size)
{
    const Call *call = tracee->call;
    int64_t given = call->extra == NONE ? -1 : (int64_t)tracee->args[call->extra], end = -1;

    if (is_from_memory(call)) {
        return appends(tracee) ? stat->st_size - size
               : given >= 0    ? given
                               : tracee->descriptor.position;
    }
    /* These have no turn, and another call may have moved the position before they began. */
    if (given > 0) {
        tracee_read(tracee, (uint64_t)given, &end, sizeof end);
    } else {
        end = tracee_descriptor(tracee, (int)tracee->args[call->file.fd]).position;
    }
    return end - size;
}

/* From the process's memory if they were there: opening a file can make the kernel write. */
static bool read_written(const Tracee *tracee, WireDirty range, size_t skip, void *to, size_t size)
{
    if (is_from_memory(tracee->call)) {
        return is_plain(tracee->call)
                   ? tracee_read(tracee, tracee->args[1] + skip, to, size)
                   : tracee_gather(tracee, tracee->args[1], tracee->args[2], skip, to, size);
    }
    int fd = open(own_fd_path(tracee->file).text, O_RDONLY | O_NOATIME | O_CLOEXEC);
    bool ok = fd >= 0 && pread(fd, to, size, (off_t)(range.start + skip)) == (ssize_t)size;
    if (fd >= 0) {
        close(fd);
    }
    return ok;
}

static void report_bytes(const Tracee *tracee, const struct stat *stat, WireDirty range)
{
    static char buffer[WIRE_MAX_WRITE];
    ProcPath path = own_fd_path(tracee->file);
    size_t size = range.end - range.start, done = 0;

    if (files_afford_write(size)) {
        range.leaves = size > sizeof buffer                           ? LEAVES_SEEN
                       : read_written(tracee, range, 0, buffer, size) ? LEAVES_BYTES
                                                                      : LEAVES_UNKNOWN;
    }
    files_report_change(path.text, stat, range, buffer);
    while (range.leaves == LEAVES_SEEN && done < size) {
        size_t part = MIN(size - done, sizeof buffer);

        if (!read_written(tracee, range, done, buffer, part)) {
            range.leaves = LEAVES_UNKNOWN;
            files_report_change(path.text, stat, range, NULL);
            return;
        }
        seen_report(stat, range.start + done, buffer, part);
        done += part;
    }
}

/* All that a write may have reached. */
static WireDirty attempted_range(const Tracee *tracee)
{
    const Call *call = tracee->call;
    int64_t given = call->extra == NONE ? -1 : (int64_t)tracee->args[call->extra];
    int64_t start = appends(tracee)                          ? tracee->size_before
                    : call->kind == CALL_COPY && given > 0   ? 0
                    : call->kind == CALL_WRITE && given >= 0 ? given
                                                             : MAX(tracee->descriptor.position, 0);
    uint64_t size = is_plain(call) ? tracee->args[2]
                    : is_from_memory(call) && !tracee->request
                        ? tracee_vector_size(tracee, tracee->args[1], tracee->args[2]) ?: INT_MAX
                        : INT_MAX;

    return (WireDirty){.start = (uint64_t)start, .end = (uint64_t)start + MIN(size, INT_MAX)};
}

/* If its sync has failed, a write's bytes may be on the disk although no read shows them. */
static void report_attempt(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    WireDirty range = attempted_range(tracee);

    if (result != -EIO && result != -ENODATA && result != -EROFS) {
        return;
    }
    range.cause = DIRTY_OTHERWISE;
    if (is_plain(tracee->call)) {
        report_bytes(tracee, stat, range);
    } else {
        files_report_change(own_fd_path(tracee->file).text, stat, range, NULL);
    }
}

static bool shifts(uint64_t mode)
{
    return mode & (FALLOC_FL_COLLAPSE_RANGE | FALLOC_FL_INSERT_RANGE);
}

unsigned writes_claim(const Tracee *tracee)
{
    const Call *call = tracee->call;

    if (call->kind != CALL_WRITE) {
        return call->kind == CALL_FALLOCATE && shifts(tracee->args[1]) ? CLAIM_FILE : CLAIM_BYTES;
    }

    WireDirty range = attempted_range(tracee);

    tracee->claim->pages = (Range){range.start / PAGE, (range.end + PAGE - 1) / PAGE};
    tracee->claim->is_direct = tracee->descriptor.flags & O_DIRECT;
    return appends(tracee) ? CLAIM_FILE
           : call->extra == NONE || (int64_t)tracee->args[call->extra] < 0
               ? CLAIM_BYTES | CLAIM_POSITION
               : CLAIM_BYTES;
}

void writes_report_size(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    const Call *call = tracee->call;
    const uint64_t *args = tracee->args;

    if (call->kind == CALL_TRUNCATE && result >= 0) {
        overlap_report_size(tracee, args[call->extra], args[call->extra]);
    } else if (call->kind == CALL_FALLOCATE && result >= 0 && !(args[1] & FALLOC_FL_KEEP_SIZE)) {
        overlap_report_size(tracee, args[2] + args[3], LIVE_END);
    } else if (is_from_memory(call) && result > 0) {
        overlap_report_size(tracee, (uint64_t)(start_of(tracee, stat, result) + result), LIVE_END);
    }
}

static WireDirty fallocated_range(uint64_t mode, uint64_t offset, uint64_t size)
{
    if (shifts(mode)) {
        return (WireDirty){.start = offset, .end = LIVE_END};
    }
    bool keeps_content = !(mode & ~(uint64_t)(FALLOC_FL_KEEP_SIZE | FALLOC_FL_UNSHARE_RANGE));
    return (WireDirty){
        .start = offset,
        .end = keeps_content ? offset : offset + size,
        .reserved = mode & FALLOC_FL_PUNCH_HOLE ? 0 : offset + size,
    };
}

/*
 * Asynchronous writes at a file's end or position may complete together, and in any order. Returns
 * all that they have reached; that is empty if this one was alone.
 */
static WireDirty shared_range(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    bool at_end = appends(tracee);
    int64_t before = at_end ? tracee->size_before : tracee->descriptor.position,
            now = before + result;

    if (tracee->request && tracee->call->kind == CALL_WRITE && result > 0 &&
        (at_end || (int64_t)tracee->args[tracee->call->extra] < 0)) {
        now = at_end ? stat->st_size : tracee_descriptor(tracee, (int)tracee->args[0]).position;
    }
    return now > before + result ? (WireDirty){.start = (uint64_t)before,
                                               .end = (uint64_t)now,
                                               .cause = DIRTY_BY_WRITE}
                                 : (WireDirty){0};
}

WireDirty writes_report(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    const Call *call = tracee->call;
    const uint64_t *args = tracee->args;
    bool is_write = call->kind == CALL_WRITE || call->kind == CALL_COPY;
    int64_t start = is_write && result >= 0 ? start_of(tracee, stat, result) : -1;
    WireDirty range = {.start = (uint64_t)start,
                       .end = (uint64_t)(start + MAX(result, 0)),
                       .cause = DIRTY_BY_WRITE,
                       .direct = is_write && tracee->descriptor.flags & O_DIRECT};

    WireDirty shared = is_write ? shared_range(tracee, stat, result) : (WireDirty){0};

    if (shared.end) {
        files_report_and_look(own_fd_path(tracee->file).text, stat, shared);
        return (WireDirty){0};
    }
    if (start >= 0) {
        report_bytes(tracee, stat, range);
        return range;
    }
    if (is_write) {
        report_attempt(tracee, stat, result);
    }
    range = is_write                      ? attempted_range(tracee)
            : call->kind == CALL_TRUNCATE ? (WireDirty){.start = args[call->extra], .end = LIVE_END}
                                          : fallocated_range(args[1], args[2], args[3]);
    range.leaves = LEAVES_ZEROES;
    range.reserved = result < 0 ? 0 : range.reserved;
    range.cause =
        call->kind == CALL_TRUNCATE && result >= 0 ? DIRTY_BY_TRUNCATION : DIRTY_OTHERWISE;
    /* Bytes that are moved, or left by a call that gave up, may pass through a hole. */
    if (is_write || result < 0 || (call->kind == CALL_FALLOCATE && range.end == LIVE_END)) {
        files_report_and_look(own_fd_path(tracee->file).text, stat, range);
    } else {
        files_report_change(own_fd_path(tracee->file).text, stat, range, NULL);
    }
    return (WireDirty){0};
}
