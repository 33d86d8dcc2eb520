/* SPDX-License-Identifier: GPL-2.0-or-later */
/* hold and release: a command runs in the background, and is held at a place in the kernel. */
#include "guest/commands/helpers.h"
#include "guest/schedule/schedule.h"

#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static long ask_until_answered(unsigned long call)
{
    long answer;

    while ((answer = syscall(SYS_ioctl, -1, call, 0UL, 0UL, 0UL)) == HELPER_NOT_YET) {
        usleep(SCHEDULE_POLL_MICROSECONDS);
    }
    if (answer < 0) {
        errx(2, "this is only for the function workload");
    }
    return answer;
}

/* The command waits for a byte on the descriptor that @go gets. */
static pid_t start(char **command, int *go)
{
    int ends[2];
    pid_t pid = pipe(ends) == 0 ? fork() : -1;
    char byte;

    if (pid < 0) {
        err(1, "%s", *command);
    }
    if (pid == 0) {
        close(ends[1]);
        if (read(ends[0], &byte, 1) != 1) {
            _exit(0);
        }
        close(ends[0]);
        execvp(*command, command);
        err(127, "%s", *command);
    }
    *go = ends[1];
    return pid;
}

int hold_main(int argc, char **argv)
{
    char place[PATH_MAX] = "";
    int dashes = 1, go;

    for (; dashes < argc && strcmp(argv[dashes], "--") != 0; dashes++) {
        size_t size = strlen(place);

        snprintf(place + size, sizeof place - size, "%s%s", size ? " " : "", argv[dashes]);
    }
    if (!*place || dashes + 1 >= argc) {
        errx(2, "usage: hold " OP_PLACE_USAGE " -- COMMAND...");
    }

    pid_t pid = start(argv + dashes + 1, &go);

    if (syscall(SYS_ioctl, -1, HELPER_HOLD, place, basename(argv[dashes + 1]), pid) ==
        HELPER_NOT_YET) {
        errx(2, "%s", place);
    }
    return write(go, "", 1) != 1 || ask_until_answered(HELPER_HELD);
}

int release_main(int argc, char **argv)
{
    if (argc != 1) {
        errx(2, "usage: %s", *argv);
    }
    return (int)ask_until_answered(HELPER_RELEASE);
}
