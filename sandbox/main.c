/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Takes orders, and runs the command for each: see protocol/sandbox.h. */
#include "protocol/sandbox.h"
#include "sandbox/supervisor.h"

#include <fcntl.h>
#include <linux/filter.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MAX_MEMORY (16ULL << 30) /* of addresses, of which threads reserve many */
#define MAX_OUTPUT (16U << 20)
#define MAX_INSTRUCTIONS 4096
#define POLL_MILLISECONDS 50

/* Has the sandbox run on the CPU of the call that it answers. Linux has it since 6.6. */
#define NOTIF_SET_FLAGS _IOW('!', 4, uint64_t)

typedef struct {
    struct sock_fprog program;
    struct sock_filter code[MAX_INSTRUCTIONS];
} Compiled;

static bool compile(Compiled *compiled, bool follow_reads)
{
    scmp_filter_ctx filter = filter_new(follow_reads);
    int fd = memfd_create("filter", MFD_CLOEXEC);
    ssize_t size = filter && seccomp_export_bpf(filter, fd) == 0
                       ? pread(fd, compiled->code, sizeof compiled->code, 0)
                       : -1;

    compiled->program = (struct sock_fprog){
        (unsigned short)(size / (ssize_t)sizeof *compiled->code), compiled->code};
    close(fd);
    return size > 0;
}

/* Until its execve it has the sandbox's descriptors, so it need only tell the listener's number. */
static _Noreturn void become_command(char **argv, const Compiled *filter, int tell)
{
    char *const environment[] = {(char[]){"TZ=UTC0"}, NULL};
    int listener = -1;

    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
        setrlimit(RLIMIT_AS, &(struct rlimit){MAX_MEMORY, MAX_MEMORY}) == 0 &&
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0) {
        listener = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW,
                                &filter->program);
    }
    if (write(tell, &listener, sizeof listener) == sizeof listener && listener >= 0) {
        execve(argv[0], argv, environment);
    }
    _exit(127);
}

static bool supervise(Supervisor *supervisor, int process, uint32_t seconds)
{
    struct pollfd fds[] = {{supervisor->listener, POLLIN, 0}, {process, POLLIN, 0}};
    time_t end = time(NULL) + seconds;

    ioctl(supervisor->listener, NOTIF_SET_FLAGS, 1);
    while (poll(fds, 2, POLL_MILLISECONDS) >= 0 && !fds[1].revents) {
        if (time(NULL) > end || lseek(STDOUT_FILENO, 0, SEEK_END) > MAX_OUTPUT ||
            (fds[0].revents & POLLIN && !supervisor_answer(supervisor))) {
            return false;
        }
        fds[0].fd = fds[0].revents & POLLHUP ? -1 : fds[0].fd;
    }
    return fds[1].revents;
}

static int run(char **files, char **argv, const Compiled *filter, uint32_t seconds,
               const int tell[2])
{
    Supervisor supervisor = {files, .listener = -1};
    int process = -1, status = -1;
    pid_t pid =
        (pid_t)syscall(SYS_clone, CLONE_FILES | CLONE_PIDFD | SIGCHLD, NULL, &process, NULL, NULL);

    if (pid == 0) {
        become_command(argv, filter, tell[1]);
    }
    if (pid < 0) {
        return -1;
    }

    bool ok = read(tell[0], &supervisor.listener, sizeof(int)) == sizeof(int) &&
              supervisor.listener >= 0 && supervise(&supervisor, process, seconds);

    kill(pid, SIGKILL);
    waitpid(pid, &status, 0);
    supervisor_end(&supervisor);
    close(process);
    return ok ? status : -1;
}

/* The command's descriptor of the image is only a name for it. */
static bool arrange_descriptors(void)
{
    int image = open("/proc/self/fd/3", O_PATH | O_CLOEXEC);

    return image >= 0 && dup2(image, SANDBOX_IMAGE_FD) >= 0 && close(SANDBOX_DISK) == 0 &&
           fcntl(SANDBOX_SOCKET, F_SETFD, FD_CLOEXEC) == 0 &&
           fcntl(SANDBOX_READS, F_SETFD, FD_CLOEXEC) == 0;
}

int main(int argc, char **argv)
{
    static Compiled filters[2];
    SandboxOrder order;
    int dashes = 1, tell[2];

    while (dashes < argc && strcmp(argv[dashes], "--") != 0) {
        dashes++;
    }
    if (dashes + 1 >= argc || !arrange_descriptors() || pipe2(tell, O_CLOEXEC) != 0 ||
        !compile(&filters[0], false) || !compile(&filters[1], true)) {
        return 2;
    }
    argv[dashes] = NULL;
    while (read(SANDBOX_SOCKET, &order, sizeof order) == sizeof order) {
        int status = run(argv + 1, argv + dashes + 1, &filters[order.follow_reads != 0],
                         order.seconds, tell);

        if (write(SANDBOX_SOCKET, &status, sizeof status) != sizeof status) {
            return 2;
        }
    }
    return 0;
}
