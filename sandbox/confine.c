/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sandbox/confine.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

/* Has the sandbox run on the CPU of the call that it answers. Linux has it since 6.6. */
#define NOTIF_SET_FLAGS _IOW('!', 4, uint64_t)
#define PAGE 4096U

static int listener = -1;
static pid_t parents_group;

/* Nothing under a filter can leave its process group. It leaves that itself, so as to reap them
 * all. */
static void end_all(int unused)
{
    (void)unused;
    setpgid(0, parents_group);
    kill(-getpid(), SIGKILL);
    while (waitpid(-1, NULL, __WALL) > 0) {
    }
    _exit(0);
}

/* Until its execve it has the sandbox's descriptors, so it need only tell the listener's number. */
static _Noreturn void become(char **argv, char **environment, struct sock_fprog filter, int tell)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0) {
        listener = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW,
                                &filter);
    }
    if (write(tell, &listener, sizeof listener) == sizeof listener && listener >= 0) {
        execve(argv[0], argv, environment);
    }
    _exit(127);
}

static void supervise(pid_t first, int process, Answer *answer)
{
    struct pollfd fds[] = {{listener, POLLIN, 0}, {process, POLLIN, 0}};
    bool started = false;

    ioctl(listener, NOTIF_SET_FLAGS, 1);
    while (poll(fds, 2, -1) >= 0 && !fds[1].revents) {
        Call call = {0};

        if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0) {
            continue; /* its thread has ended, or has had a signal */
        }
        int error = started ? answer(&call, first) : GO_ON;
        if (error != ANSWERED) {
            ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND,
                  &(struct seccomp_notif_resp){call.id, 0, -error,
                                               error ? 0 : SECCOMP_USER_NOTIF_FLAG_CONTINUE});
        }
        started = true;
    }
}

void confine_run(char **argv, char **environment, struct sock_fprog filter, Answer *answer)
{
    int tell[2], process = -1;

    parents_group = getpgid(getppid());
    if (setpgid(0, 0) != 0 || signal(SIGTERM, end_all) == SIG_ERR ||
        prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || prctl(PR_SET_CHILD_SUBREAPER, 1) != 0 ||
        pipe2(tell, O_CLOEXEC) != 0) {
        return;
    }

    pid_t pid =
        (pid_t)syscall(SYS_clone, CLONE_FILES | CLONE_PIDFD | SIGCHLD, NULL, &process, NULL, NULL);
    if (pid == 0) {
        become(argv, environment, filter, tell[1]);
    }
    if (pid > 0 && read(tell[0], &listener, sizeof listener) == sizeof listener && listener >= 0) {
        supervise(pid, process, answer);
        end_all(0);
    }
}

/* A path may end just before a page that is not there. */
bool confine_read_path(const Call *call, uint64_t address, char path[PATH_MAX])
{
    size_t first = PAGE - address % PAGE;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): they are the other process's. */
    struct iovec theirs[] = {{(void *)address, first},
                             {(void *)(address + first), PATH_MAX - first}};
    ssize_t size =
        process_vm_readv((pid_t)call->pid, &(struct iovec){path, PATH_MAX}, 1, theirs, 2, 0);

    return size > 0 && memchr(path, '\0', (size_t)size);
}

int confine_give_as(const Call *call, int fd, unsigned number)
{
    struct seccomp_notif_addfd gift = {
        call->id, SECCOMP_ADDFD_FLAG_SEND | (number ? SECCOMP_ADDFD_FLAG_SETFD : 0), (uint32_t)fd,
        .newfd = number};

    return ioctl(listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift) >= 0 ? ANSWERED : EMFILE;
}

int confine_give(const Call *call, int fd)
{
    if (fd < 0) {
        return ENOENT;
    }

    int result = confine_give_as(call, fd, 0);

    close(fd);
    return result;
}
