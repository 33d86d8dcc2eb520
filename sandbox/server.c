/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A library that is loaded into a command, inside the sandbox. It forks the program for each order,
 * just before its main(), and lists its accesses to the image. The filter does not rely on it.
 */
#undef _FORTIFY_SOURCE
#include "protocol/sandbox.h"
#include "sandbox/far-reads.h"
#include "sandbox/filter.h"

#include <stdbool.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CANNOT 125

static SandboxOrder order;
static SandboxList *accesses;
static uint64_t written_from = UINT64_MAX, written_to;

static bool is_image(int fd)
{
    return fd >= FIRST_IMAGE_FD && fd < FIRST_IMAGE_FD + IMAGE_FDS;
}

__attribute__((constructor)) static void serve(void)
{
    accesses = sandbox_map_list(SANDBOX_ACCESSES);
    while (accesses && read(SANDBOX_SOCKET, &order, sizeof order) == sizeof order) {
        pid_t pid = fork();
        int status = -1;

        if (pid == 0) {
            close(SANDBOX_SOCKET);
            return;
        }
        if (pid > 0) {
            waitpid(pid, &status, 0);
        }
        syscall(SYS_write, SANDBOX_SOCKET, &status, sizeof status);
    }
    _exit(0);
}

/* fsck.fat reads a folder entry by entry. Returns false if these bytes have to be read alone. */
static bool read_from_page(int fd, void *buffer, size_t size, uint64_t offset)
{
    static __thread char page[PAGE];
    static __thread uint64_t start, end;

    if (size >= PAGE) {
        return false;
    }
    if (offset < start || offset + size > end) {
        start = offset / PAGE * PAGE;

        ssize_t got = syscall(SYS_pread64, fd, page, PAGE, start, 0L, READ_IS_LISTED);
        end = start + (uint64_t)(got > 0 ? got : 0);
    }
    return offset + size <= end && memcpy(buffer, page + (offset - start), size);
}

/* Writes are not made, so a command that reads one back cannot be served. */
ssize_t pread(int fd, void *buf, size_t nbytes, off_t offset)
{
    uint64_t start = (uint64_t)offset;

    if (!is_image(fd) || offset < 0) {
        return syscall(SYS_pread64, fd, buf, nbytes, offset);
    }
    if (start < written_to && start + nbytes > written_from) {
        _exit(CANNOT);
    }
    far_reads_prepare(buf, nbytes);

    ssize_t got = read_from_page(fd, buf, nbytes, start)
                      ? (ssize_t)nbytes
                      : syscall(SYS_pread64, fd, buf, nbytes, offset, 0L, READ_IS_LISTED);
    if (got > 0) {
        far_reads_list(accesses, buf, (size_t)got, start);
    }
    return got;
}

/* It is kept here from its first use on, which spares two of three calls. */
static off_t *position_of(int fd)
{
    static off_t positions[IMAGE_FDS];
    static bool kept[IMAGE_FDS];
    int index = fd - FIRST_IMAGE_FD;

    if (!kept[index]) {
        kept[index] = true;
        positions[index] = syscall(SYS_lseek, fd, 0L, SEEK_CUR);
        syscall(SYS_lseek, fd, POSITION_IS_KEPT, SEEK_SET);
    }
    return &positions[index];
}

off_t lseek(int fd, off_t offset, int whence)
{
    if (!is_image(fd)) {
        return syscall(SYS_lseek, fd, offset, whence);
    }

    off_t *position = position_of(fd), wanted = whence == SEEK_CUR ? *position + offset : offset;
    if (whence > SEEK_CUR || wanted < 0) {
        wanted = syscall(SYS_lseek, fd, wanted, whence == SEEK_CUR ? SEEK_SET : whence);
        syscall(SYS_lseek, fd, POSITION_IS_KEPT, SEEK_SET);
    }
    return wanted < 0 ? wanted : (*position = wanted);
}

static ssize_t advance(int fd, ssize_t count)
{
    *position_of(fd) += count > 0 ? count : 0;
    return count;
}

ssize_t read(int fd, void *buf, size_t nbytes)
{
    return is_image(fd) ? advance(fd, pread(fd, buf, nbytes, *position_of(fd)))
                        : syscall(SYS_read, fd, buf, nbytes);
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    uint64_t start = (uint64_t)offset;

    if (!is_image(fd) || !order.writes) {
        return syscall(SYS_pwrite64, fd, buf, n, offset);
    }
    written_from = start < written_from ? start : written_from;
    written_to = start + n > written_to ? start + n : written_to;
    sandbox_list(accesses, (SandboxAccess){start, n, true}, buf);
    return (ssize_t)n;
}

ssize_t write(int fd, const void *buf, size_t n)
{
    return is_image(fd) && order.writes ? advance(fd, pwrite(fd, buf, n, *position_of(fd)))
                                        : syscall(SYS_write, fd, buf, n);
}

__typeof__(lseek) lseek64 __attribute__((alias("lseek")));
__typeof__(pread) pread64 __attribute__((alias("pread")));
__typeof__(pwrite) pwrite64 __attribute__((alias("pwrite")));

time_t time(time_t *timer)
{
    return timer ? *timer = order.time : order.time;
}
