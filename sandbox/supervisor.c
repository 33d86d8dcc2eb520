/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sandbox/supervisor.h"

#include "protocol/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE 4096U

/* A path may end just before a page that is not there. */
static bool read_path(const struct seccomp_notif *call, uint64_t address, char path[PATH_MAX])
{
    size_t first = PAGE - address % PAGE;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): they are the other process's. */
    struct iovec theirs[] = {{(void *)address, first},
                             {(void *)(address + first), PATH_MAX - first}};
    ssize_t size =
        process_vm_readv((pid_t)call->pid, &(struct iovec){path, PATH_MAX}, 1, theirs, 2, 0);

    return size > 0 && memchr(path, '\0', (size_t)size);
}

/* Returns the listed file that @path is, by whatever name; or NULL. Nothing is mounted here. */
static const char *stand_in_for(const Supervisor *supervisor, const char *path)
{
    static const char *const empty[] = {"/proc/mounts",
                                        "/proc/self/mounts",
                                        "/proc/self/mountinfo",
                                        "/etc/mtab",
                                        "/proc/swaps",
                                        "/dev/null",
                                        NULL};
    struct stat wanted, listed;

    for (const char *const *name = empty; *name; name++) {
        if (strcmp(path, *name) == 0) {
            return "/dev/null";
        }
    }
    for (char **file = supervisor->files; *file && stat(path, &wanted) == 0; file++) {
        if (stat(*file, &listed) == 0 && listed.st_dev == wanted.st_dev &&
            listed.st_ino == wanted.st_ino) {
            return *file;
        }
    }
    return NULL;
}

/* The file is opened here and handed over, so the command cannot change its mind meanwhile. */
static bool open_for(Supervisor *supervisor, const struct seccomp_notif *call)
{
    char path[PATH_MAX];

    if (!read_path(call, call->data.args[call->data.nr == SCMP_SYS(openat)], path)) {
        return false;
    }

    bool is_image = strcmp(path, SANDBOX_IMAGE) == 0;
    const char *file = is_image ? SANDBOX_IMAGE : stand_in_for(supervisor, path);

    if (!file) {
        return ioctl(supervisor->listener, SECCOMP_IOCTL_NOTIF_SEND,
                     &(struct seccomp_notif_resp){.id = call->id, .error = -ENOENT}) == 0;
    }

    int fd = is_image && supervisor->opened == IMAGE_FDS ? -1 : open(file, O_RDONLY | O_CLOEXEC);
    struct seccomp_notif_addfd gift = {
        call->id, SECCOMP_ADDFD_FLAG_SEND | (is_image ? SECCOMP_ADDFD_FLAG_SETFD : 0), (uint32_t)fd,
        .newfd = is_image ? FIRST_IMAGE_FD + supervisor->opened : 0};
    bool ok = fd >= 0 && ioctl(supervisor->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift) >= 0;

    if (fd >= 0 && is_image) {
        supervisor->images[supervisor->opened++] = fd;
    } else if (fd >= 0) {
        close(fd);
    }
    return ok;
}

static bool note_read(const Supervisor *supervisor, const struct seccomp_notif *call)
{
    uint64_t index = call->data.args[0] - FIRST_IMAGE_FD;
    SandboxRead read = {call->data.args[3], call->data.args[2]};

    if (index < supervisor->opened && call->data.nr == SCMP_SYS(read)) {
        read.offset = (uint64_t)lseek(supervisor->images[index], 0, SEEK_CUR);
    }
    return index < supervisor->opened && write(SANDBOX_READS, &read, sizeof read) == sizeof read;
}

bool supervisor_answer(Supervisor *supervisor)
{
    struct seccomp_notif call = {0};

    if (ioctl(supervisor->listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0) {
        return errno == ENOENT; /* its thread has ended */
    }
    if (call.data.nr == SCMP_SYS(open) || call.data.nr == SCMP_SYS(openat)) {
        return open_for(supervisor, &call);
    }

    bool allowed =
        call.data.nr == SCMP_SYS(execve) ? !supervisor->started : note_read(supervisor, &call);

    supervisor->started = true;
    return allowed && ioctl(supervisor->listener, SECCOMP_IOCTL_NOTIF_SEND,
                            &(struct seccomp_notif_resp){
                                .id = call.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE}) == 0;
}

void supervisor_end(Supervisor *supervisor)
{
    while (supervisor->opened) {
        close(supervisor->images[--supervisor->opened]);
    }
    close(supervisor->listener);
}
