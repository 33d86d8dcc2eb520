/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers for a native kernel: see protocol/sandbox.h. */
#include "protocol/device.h"
#include "protocol/sandbox.h"
#include "sandbox/confine.h"
#include "sandbox/filter.h"
#include "sandbox/modes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/syscall.h>
#include <unistd.h>

#define KERNEL "/proc/self/fd/3"
#define MAX_WORDS 256

/* The kernel asks for a file with no name to be its memory. */
static int open_for(const Call *call)
{
    const __u64 *args = call->data.args + (call->data.nr == SYS_openat);
    char path[PATH_MAX] = "";

    confine_read_path(call, args[0], path);
    return confine_give(call, (args[1] & O_TMPFILE) == O_TMPFILE     ? dup(DEVICE_MEMORY)
                              : strcmp(path, SANDBOX_INITRAMFS) == 0 ? open(path, O_RDONLY)
                                                                     : -1);
}

/* Newer kernels start each address space from a program that they hold in memory. */
static int answer(const Call *call, pid_t kernel)
{
    pid_t target = (pid_t)call->data.args[0];
    char path[PATH_MAX];

    switch (call->data.nr) {
    case SYS_open:
    case SYS_openat:
        return open_for(call);
    case SYS_execveat:
        return confine_read_path(call, call->data.args[1], path) && !*path ? GO_ON : EPERM;
    case SYS_kill:
    case SYS_tgkill:
        return target > 0 && target != getpid() && getpgid(target) == getpgid(kernel) ? GO_ON
                                                                                      : EPERM;
    default:
        return EPERM;
    }
}

/*
 * With its addresses fixed already, the kernel does not start itself a second time. It takes the
 * place of its environment for the top of memory, so that must not be empty.
 */
void run_kernel(char *options)
{
    char *argv[MAX_WORDS + 1] = {(char[]){KERNEL}};
    int errors = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, DEVICE_FD_END);

    for (size_t count = 1; options && count < MAX_WORDS; count += *argv[count] != '\0') {
        argv[count] = strsep(&options, " ");
    }
    if (personality(ADDR_NO_RANDOMIZE) >= 0 && dup2(DEVICE_CONSOLE, STDOUT_FILENO) >= 0 &&
        dup2(DEVICE_CONSOLE, STDERR_FILENO) >= 0) {
        confine_run(argv, (char *[]){(char[]){"TZ=UTC0"}, NULL}, filter_for_kernel, answer);
    }
    dprintf(errors, "this machine does not let it be confined\n");
}
