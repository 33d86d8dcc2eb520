/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a program under a filter, and answers the calls that the filter hands over. */
#pragma once

#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

typedef struct seccomp_notif Call;

/* Returns one of these, or the errno with which @call is to fail. @first is the program's process.
 */
typedef int Answer(const Call *call, pid_t first);

enum { GO_ON = 0, ANSWERED = -1 };

/*
 * Exits once the program has ended, or at SIGTERM, and leaves none of its processes. Returns only
 * if it cannot be started. It has one execve, the first.
 */
void confine_run(char **argv, char **environment, struct sock_fprog filter, Answer *answer);

/* Reads a path that is an argument of @call. */
bool confine_read_path(const Call *call, uint64_t address, char path[PATH_MAX]);

/* Each answers with a copy of @fd. The first closes that, and takes -1 for no such file. */
int confine_give(const Call *call, int fd);
int confine_give_as(const Call *call, int fd, unsigned number);
