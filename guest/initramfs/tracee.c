#include "guest/initramfs/tracee.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE 4096

bool tracee_read(const Tracee *tracee, uint64_t address, void *buffer, size_t size)
{
    struct iovec local = {buffer, size};
    struct iovec remote = {(void *)address, size};

    return process_vm_readv(tracee->pid, &local, 1, &remote, 1, 0) == (ssize_t)size;
}

bool tracee_gather(const Tracee *tracee, uint64_t iovecs, size_t count, void *buffer, size_t size)
{
    static struct iovec remote[IOV_MAX];
    struct iovec local = {buffer, size};

    return count <= IOV_MAX && tracee_read(tracee, iovecs, remote, count * sizeof *remote) &&
           process_vm_readv(tracee->pid, &local, 1, remote, count, 0) == (ssize_t)size;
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

void tracee_fd_path(const Tracee *tracee, int fd, char path[TRACEE_PATH_SIZE])
{
    if (fd == AT_FDCWD) {
        snprintf(path, TRACEE_PATH_SIZE, "/proc/%d/cwd", tracee->pid);
    } else {
        snprintf(path, TRACEE_PATH_SIZE, "/proc/%d/fd/%d", tracee->pid, fd);
    }
}

bool tracee_file_path(const Tracee *tracee, CallFile file, char path[TRACEE_PATH_SIZE])
{
    static const char self[] = "/proc/self/";
    char given[PATH_MAX] = "";

    if (file.path != NONE && tracee->args[file.path] &&
        !tracee_read_string(tracee, tracee->args[file.path], given)) {
        return false;
    }
    if (strncmp(given, self, strlen(self)) == 0) {
        snprintf(path, TRACEE_PATH_SIZE, "/proc/%d/%s", tracee->pid, given + strlen(self));
    } else if (given[0] == '/') {
        snprintf(path, TRACEE_PATH_SIZE, "%s", given);
    } else {
        tracee_fd_path(tracee, file.fd == NONE ? AT_FDCWD : (int)tracee->args[file.fd], path);
        size_t size = strlen(path);
        snprintf(path + size, TRACEE_PATH_SIZE - size, "%s%s", given[0] ? "/" : "", given);
    }
    return true;
}

int64_t tracee_position(const Tracee *tracee, int fd, bool *appends)
{
    char path[64], text[64] = "";

    snprintf(path, sizeof path, "/proc/%d/fdinfo/%d", tracee->pid, fd);
    int info = open(path, O_RDONLY | O_CLOEXEC);
    if (info < 0) {
        return -1;
    }
    ssize_t size = read(info, text, sizeof text - 1);
    close(info);
    const char *flags = strstr(text, "flags:");
    *appends |= flags && strtol(flags + strlen("flags:"), NULL, 8) & O_APPEND;
    return size > 4 ? strtoll(text + strlen("pos:"), NULL, 10) : -1;
}
