/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/seen.h"

#include "guest/agent/channel.h"
#include "guest/inspect/fs-dump.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/param.h>
#include <unistd.h>

static uint64_t looked;

/* With no @bytes, they are zeroes. */
static void report_seen(uint64_t inode, Range range, const char *bytes)
{
    if (range.start < range.end) {
        reply(REPLY_SEEN, &(WireDirty){.inode = inode, .start = range.start, .end = range.end},
              sizeof(WireDirty), bytes, bytes ? range.end - range.start : 0);
    }
}

void seen_report(const struct stat *stat, uint64_t start, const char *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += WIRE_MAX_WRITE) {
        report_seen(inode_key(stat), (Range){start + at, start + MIN(size, at + WIRE_MAX_WRITE)},
                    bytes + at);
    }
}

/* Returns how far it got. */
static uint64_t read_range(int fd, uint64_t inode, Range range, unsigned how)
{
    static char chunk[WIRE_CHUNK];
    uint64_t at = range.start, zeroes = at;

    while (at < range.end && (!(how & SEEN_RATIONED) || looked < WIRE_MAX_LOOKED)) {
        off_t data = how & SEEN_SEEKING ? lseek(fd, (off_t)at, SEEK_DATA) : (off_t)at;

        at = data >= 0 ? MIN(MAX(at, (uint64_t)data), range.end) : errno == ENXIO ? range.end : at;
        ssize_t size =
            pread(fd, chunk, MIN(range.end - at, WIRE_CHUNK - at % WIRE_CHUNK), (off_t)at);
        if (size <= 0) {
            break;
        }
        if (!is_zero(chunk, (size_t)size)) {
            report_seen(inode, (Range){zeroes, at}, NULL);
            zeroes = at + (uint64_t)size;
            report_seen(inode, (Range){at, zeroes}, chunk);
        }
        at += (uint64_t)size;
        looked += how & SEEN_RATIONED ? (uint64_t)size : 0;
    }
    report_seen(inode, (Range){zeroes, at}, NULL);
    return at;
}

Range seen_read(const char *path, const struct stat *stat, Range range, unsigned how)
{
    Range rest = {range.start, MAX(range.start, MIN(range.end, (uint64_t)stat->st_size))};
    int fd = rest.start < rest.end ? open(path, O_RDONLY | O_NOATIME | O_NONBLOCK | O_CLOEXEC) : -1;

    if (fd >= 0) {
        rest.start = read_range(fd, inode_key(stat), rest, how);
        close(fd);
    }
    report_seen(inode_key(stat), (Range){rest.end, range.end}, NULL);
    return rest;
}

void seen_forget(void)
{
    looked = 0;
}
