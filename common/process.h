/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Child processes and temporary folders, none of which outlives powercut. */
#pragma once

#include "common/error.h"

#include <sys/types.h>

/*
 * Call before any thread starts. From then on SIGINT, SIGTERM and SIGHUP end all children, remove
 * all temporary folders, and then end the program.
 */
void process_init(void);

/* Has @action called on such a signal too. There is room for one. */
void process_at_signal(void (*action)(void));

typedef struct {
    const char *const *argv;
    const char *directory; /* optional */
    int output, errors;    /* become its standard output and error */
    const int *fds;        /* become its descriptors 3, 4, ... */
    size_t fd_count;
    int input; /* becomes its standard input, unless it is 0 */
} Launch;

/* Returns the child's id, or -1. */
pid_t process_start(const Launch *launch, GError **error);

/* Returns whether a child ends within so many seconds. It is left for process_finish(). */
bool process_await(pid_t pid, unsigned seconds);

/* Waits for a child, after killing it if @kill_first. Returns its wait status. */
int process_finish(pid_t pid, bool kill_first);

/* The same, for one that gets a moment after SIGTERM to end its own children. */
int process_end_gently(pid_t pid);

/* Runs a command and returns its standard output. If it fails, the error quotes what it said. */
char *process_output(const char *const *argv, const char *directory, GError **error);

/* A new folder in @parent, which goes with all in it when it is freed or the program ends. */
typedef char TempDir;
TempDir *temp_dir_new(const char *parent, GError **error);
void temp_dir_free(TempDir *path);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TempDir, temp_dir_free)

/* Whether @path was built from that of one of these folders. */
bool temp_dir_holds(const char *path);

/* @start is from g_get_monotonic_time(). */
static inline double seconds_since(int64_t start)
{
    return (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
}
