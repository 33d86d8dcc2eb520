/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/acks.h"

#include "guest/agent/channel.h"
#include "guest/recorder/promise.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

static char text[WIRE_MAX_ACKS + 1]; /* enough for the host to see that it is too much */
static struct stat file;
static off_t told;

void acks_note_told(void)
{
    told = stat(GUEST_ACKS, &file) == 0 ? file.st_size : 0;
}

void acks_begin(void)
{
    int fd = open(GUEST_ACKS, O_RDONLY | O_CLOEXEC);
    ssize_t size = fd >= 0 && fstat(fd, &file) == 0 ? pread(fd, text, sizeof text, told) : 0;

    if (size > 0) {
        promise_nothing(&(Tracee){.pid = getpid()}, text, (size_t)size);
    }
    if (fd >= 0) {
        close(fd);
    }
}

bool acks_take(const Tracee *tracee, long number)
{
    const uint64_t *args = tracee->args;
    struct stat target;

    if ((number != SYS_write && number != SYS_writev) ||
        stat(tracee_fd_path(tracee, (int)args[0]).text, &target) != 0 ||
        target.st_dev != file.st_dev || target.st_ino != file.st_ino) {
        return false;
    }

    size_t size = number == SYS_write ? args[2] : tracee_vector_size(tracee, args[1], args[2]);
    size = size < sizeof text ? size : sizeof text;
    if (size && (number == SYS_write ? tracee_read(tracee, args[1], text, size)
                                     : tracee_gather(tracee, args[1], args[2], 0, text, size))) {
        promise_nothing(tracee, text, size);
    }
    return true;
}
