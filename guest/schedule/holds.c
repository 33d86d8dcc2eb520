/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/schedule/holds.h"

#include "guest/commands/helpers.h"
#include "guest/schedule/schedule.h"

#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <sys/wait.h>

static pid_t command; /* that hold has started, until it ends */
static int exit_status;

static long begin(const Tracee *tracee)
{
    char place[PATH_MAX], what[PATH_MAX];
    const char *problem = command ? "an earlier command is still running; 'release' comes first"
                          : tracee_read_string(tracee, tracee->args[2], place) &&
                                  tracee_read_string(tracee, tracee->args[3], what)
                              ? schedule_begin(place, what, tracee->line)
                              : "its arguments are too long";

    if (problem) {
        size_t size = strlen(problem) + 1;

        process_vm_writev(tracee->pid, &(struct iovec){(void *)problem, size}, 1,
                          &(struct iovec){(void *)tracee->args[2], size}, 1, 0);
        return HELPER_NOT_YET;
    }
    command = (pid_t)tracee->args[4];
    return 0;
}

long holds_helper(Tracee *tracee)
{
    int status = exit_status;

    if (tracee->args[1] == HELPER_HOLD) {
        return begin(tracee);
    }
    if (tracee->args[1] == HELPER_HELD) {
        return schedule_is_armed() ? HELPER_NOT_YET : 0;
    }
    schedule_end();
    exit_status = 0;
    return command ? HELPER_NOT_YET : status;
}

void holds_note_exit(pid_t pid, int status)
{
    if (pid == command) {
        command = 0;
        exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
        schedule_disarm();
    }
}

bool holds_is_stopped(pid_t pid)
{
    return command && pid >= command;
}

void holds_end(void)
{
    schedule_end();
    command = exit_status = 0;
}
