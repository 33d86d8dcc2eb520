/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/tracee.h"

#include "guest/agent/channel.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE 4096
#define MAX_TRACEES 1024
#define MAX_COMM 15

Tracee tracees[MAX_TRACEES];
size_t tracee_count;

ProcPath proc_path(pid_t pid, const char *format, ...)
{
    ProcPath path;
    size_t size = (size_t)snprintf(path.text, sizeof path.text, "/proc/%d/", pid);
    va_list args;

    va_start(args, format);
    vsnprintf(path.text + size, sizeof path.text - size, format, args);
    va_end(args);
    return path;
}

/* The text lasts until the next call. */
static char *read_proc(ProcPath path)
{
    static char text[PAGE];
    int fd = open(path.text, O_RDONLY | O_CLOEXEC);
    ssize_t size = fd < 0 ? 0 : read(fd, text, sizeof text - 1);

    if (fd >= 0) {
        close(fd);
    }
    text[size > 0 ? size : 0] = '\0';
    return text;
}

static int64_t number_after(const char *text, const char *label, int base)
{
    const char *found = strstr(text, label);

    return found ? strtoll(found + strlen(label), NULL, base) : -1;
}

static Tracee *look_up(int64_t pid)
{
    for (size_t i = 0; i < tracee_count; i++) {
        if (tracees[i].pid == pid) {
            return &tracees[i];
        }
    }
    return NULL;
}

Tracee *tracee_find(pid_t pid, uint32_t line)
{
    Tracee *known = look_up(pid);

    if (known) {
        return known;
    }
    if (tracee_count == MAX_TRACEES) {
        die("the workload has more than %d processes at once", MAX_TRACEES);
    }
    const char *status = read_proc(proc_path(pid, "status"));
    int64_t group = number_after(status, "\nTgid:", 10);
    const Tracee *parent = look_up(group == pid ? number_after(status, "\nPPid:", 10) : group);
    tracees[tracee_count] = (Tracee){.pid = pid,
                                     .group = group > 0 ? (pid_t)group : pid,
                                     .line = parent && parent->line ? parent->line : line};
    return &tracees[tracee_count++];
}

void tracee_forget(Tracee *tracee)
{
    free(tracee->watch);
    *tracee = tracees[--tracee_count];
}

bool tracee_read(const Tracee *tracee, uint64_t address, void *buffer, size_t size)
{
    struct iovec local = {buffer, size};
    struct iovec remote = {(void *)address, size};

    return process_vm_readv(tracee->pid, &local, 1, &remote, 1, 0) == (ssize_t)size;
}

size_t tracee_vector_size(const Tracee *tracee, uint64_t iovecs, size_t count)
{
    static struct iovec remote[IOV_MAX];
    bool known = count <= IOV_MAX && tracee_read(tracee, iovecs, remote, count * sizeof *remote);
    size_t size = 0;

    for (size_t i = 0; known && i < count; i++) {
        size += remote[i].iov_len < INT_MAX ? remote[i].iov_len : INT_MAX;
    }
    return size;
}

bool tracee_gather(const Tracee *tracee, uint64_t iovecs, size_t count, size_t skip, void *buffer,
                   size_t size)
{
    static struct iovec remote[IOV_MAX];
    struct iovec local = {buffer, size};

    if (count > IOV_MAX || !tracee_read(tracee, iovecs, remote, count * sizeof *remote)) {
        return false;
    }
    for (size_t i = 0; i < count && skip; i++) {
        size_t part = skip < remote[i].iov_len ? skip : remote[i].iov_len;

        remote[i] = (struct iovec){(char *)remote[i].iov_base + part, remote[i].iov_len - part};
        skip -= part;
    }
    return process_vm_readv(tracee->pid, &local, 1, remote, count, 0) == (ssize_t)size;
}

bool tracee_read_string(const Tracee *tracee, uint64_t address, char buffer[PATH_MAX])
{
    for (size_t at = 0, size; at < PATH_MAX; at += size) {
        size = PAGE - (address + at) % PAGE;
        size = size < 256 ? size : 256;
        size = size < PATH_MAX - at ? size : PATH_MAX - at;
        if (!tracee_read(tracee, address + at, buffer + at, size)) {
            return false;
        }
        if (memchr(buffer + at, '\0', size)) {
            return true;
        }
    }
    return false;
}

ProcPath tracee_fd_path(const Tracee *tracee, int fd)
{
    return fd == AT_FDCWD ? proc_path(tracee->pid, "cwd") : proc_path(tracee->pid, "fd/%d", fd);
}

ProcPath own_fd_path(int fd)
{
    return proc_path(1, "fd/%d", fd);
}

Descriptor tracee_descriptor(const Tracee *tracee, int fd)
{
    const char *info = read_proc(proc_path(tracee->pid, "fdinfo/%d", fd));

    return (Descriptor){number_after(info, "pos:", 10),
                        *info ? (int)number_after(info, "flags:", 8) : 0};
}

int tracee_borrow(const Tracee *tracee, int fd)
{
    int process = (int)syscall(SYS_pidfd_open, tracee->group, 0);
    int copy = process < 0 ? -1 : (int)syscall(SYS_pidfd_getfd, process, fd, 0);

    if (process >= 0) {
        close(process);
    }
    return copy;
}

const char *tracee_program(Tracee *tracee)
{
    char *name = tracee->program;

    if (*name) {
        return name;
    }

    const char *comm = read_proc(proc_path(tracee->group, "comm"));

    snprintf(name, NAME_MAX + 1, "%.*s", (int)strcspn(comm, "\n"), comm);
    if (strlen(name) == MAX_COMM) { /* the kernel has cut it short */
        const char *whole = basename(read_proc(proc_path(tracee->pid, "cmdline")));

        if (strncmp(whole, name, MAX_COMM) == 0) {
            snprintf(name, NAME_MAX + 1, "%.*s", NAME_MAX, whole);
        }
    }
    return name;
}

int64_t tracee_activity(const Tracee *tracee)
{
    const char *status = read_proc(proc_path(tracee->pid, "status"));

    return !*status || strstr(status, "\nState:\tR")
               ? -1
               : number_after(status, "\nvoluntary_ctxt_switches:", 10) +
                     number_after(status, "\nnonvoluntary_ctxt_switches:", 10);
}
