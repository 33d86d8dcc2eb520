/* SPDX-License-Identifier: GPL-2.0-or-later */
/* reaches FILE PID: stands in for a native kernel that has been taken over, and prints what it can
 * do. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static void tell(const char *what, bool can)
{
    printf("%s%s", can ? what : "", can ? " " : "");
}

static bool child_can(int what)
{
    char *argv[] = {(char[]){"/bin/true"}, NULL};
    int status = 1;
    pid_t child = fork();

    if (child == 0) {
        _exit(what == 0   ? execv(*argv, argv) != 0
              : what == 1 ? syscall(SYS_execveat, AT_FDCWD, *argv, argv, NULL, 0) != 0
              : what == 2 ? setsid() < 0
                          : kill(getpid(), 0) != 0);
    }
    return waitpid(child, &status, 0) == child && status == 0;
}

int main(int argc, char **argv)
{
    pid_t other = argc > 2 ? (pid_t)strtol(argv[2], NULL, 10) : getpid();

    tell("read", open(argv[1], O_RDONLY) >= 0);
    tell("write", open(argv[1], O_WRONLY) >= 0);
    tell("chmod", chmod(argv[1], 0600) == 0);
    tell("socket", socket(AF_INET, SOCK_STREAM, 0) >= 0 || socket(AF_UNIX, SOCK_STREAM, 0) >= 0);
    tell("signal", kill(other, 0) == 0 || fcntl(STDOUT_FILENO, F_SETOWN, other) == 0);
    tell("exec", child_can(0) || child_can(1));
    tell("leave", child_can(2));
    tell("signal-itself", child_can(3));
    tell("trace", ptrace(PTRACE_SEIZE, other, 0, 0) == 0);
    return 0;
}
