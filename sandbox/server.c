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

/* Writes are not made, so a command that reads one back cannot be served. */
static ssize_t read_image(long call, int fd, void *buffer, size_t size, uint64_t offset)
{
    if (offset < written_to && offset + size > written_from) {
        _exit(CANNOT);
    }
    far_reads_prepare(buffer, size);
    ssize_t got = syscall(call, fd, buffer, size, offset, 0L, READ_IS_LISTED);
    if (got > 0) {
        far_reads_list(accesses, buffer, (size_t)got, offset);
    }
    return got;
}

ssize_t read(int fd, void *buf, size_t nbytes)
{
    return fd >= FIRST_IMAGE_FD
               ? read_image(SYS_read, fd, buf, nbytes, (uint64_t)lseek(fd, 0, SEEK_CUR))
               : syscall(SYS_read, fd, buf, nbytes);
}

ssize_t pread(int fd, void *buf, size_t nbytes, off_t offset)
{
    return fd >= FIRST_IMAGE_FD ? read_image(SYS_pread64, fd, buf, nbytes, (uint64_t)offset)
                                : syscall(SYS_pread64, fd, buf, nbytes, offset);
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    uint64_t start = (uint64_t)offset;

    if (fd < FIRST_IMAGE_FD || !order.writes) {
        return syscall(SYS_pwrite64, fd, buf, n, offset);
    }
    written_from = start < written_from ? start : written_from;
    written_to = start + n > written_to ? start + n : written_to;
    sandbox_list(accesses, (SandboxAccess){start, n, true}, buf);
    return (ssize_t)n;
}

ssize_t write(int fd, const void *buf, size_t n)
{
    return fd >= FIRST_IMAGE_FD && order.writes
               ? pwrite(fd, buf, n, lseek(fd, (off_t)n, SEEK_CUR) - (off_t)n)
               : syscall(SYS_write, fd, buf, n);
}

__typeof__(pread) pread64 __attribute__((alias("pread")));
__typeof__(pwrite) pwrite64 __attribute__((alias("pwrite")));

time_t time(time_t *timer)
{
    return timer ? *timer = order.time : order.time;
}
