/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/child.h"

#include "guest/agent/channel.h"
#include "guest/agent/host-root.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define OUTPUT_POLL_MS 20

static int sigchld_fd;
static int null_fd;
static int output[2]; /* one pipe for all: a server keeps its end after its command has ended */

uint64_t now_microseconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

void child_init(void)
{
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGCHLD);
    sigprocmask(SIG_BLOCK, &set, NULL);
    sigchld_fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    if (sigchld_fd < 0) {
        die("the kernel needs CONFIG_SIGNALFD");
    }
    null_fd = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (null_fd < 0 || dup2(null_fd, LINE_FD) < 0 || pipe2(output, O_CLOEXEC) != 0) {
        die("cannot prepare for commands: %m");
    }
    fcntl(output[0], F_SETFL, O_NONBLOCK);
}

static _Noreturn void exec_child(const Child *child)
{
    sigset_t none;

    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setsid();
    dup2(null_fd, STDIN_FILENO);
    dup2(output[1], STDOUT_FILENO);
    dup2(output[1], STDERR_FILENO);
    if ((!child->in_host || host_root_enter()) && chdir(child->directory) == 0) {
        if (child->before_exec) {
            child->before_exec();
        }
        execvp(child->argv[0], child->argv);
    }
    dprintf(STDERR_FILENO, "cannot run %s: %m\n", child->argv[0]);
    _exit(127);
}

/* vfork saves a millisecond of page faults, but a child that stops before exec needs fork. */
static pid_t start(const Child *child)
{
    /* NOLINTBEGIN(clang-analyzer-*fork): exec_child() makes system calls, then ends. */
    pid_t pid = child->before_exec ? fork() : vfork();

    if (pid == 0) {
        exec_child(child);
    }
    /* NOLINTEND(clang-analyzer-*fork) */
    return pid;
}

static void drain_output(Outcome *outcome)
{
    static char buffer[65536];
    ssize_t size = read(output[0], buffer, sizeof buffer);

    if (size > 0 && outcome) {
        outcome_append(outcome, buffer, (size_t)size);
    }
}

/*
 * Sleeps until a child changes state, or a while has passed. Returns false once @deadline has.
 * Waking for each line that is printed would cost an emulated guest two changes of address space.
 */
static bool await_event(uint64_t deadline, Outcome *outcome)
{
    struct pollfd sigchld = {sigchld_fd, POLLIN, 0};
    struct signalfd_siginfo info;

    if (now_microseconds() >= deadline) {
        return false;
    }
    if (poll(&sigchld, 1, OUTPUT_POLL_MS) == 0 || read(sigchld_fd, &info, sizeof info) < 0) {
        drain_output(outcome);
    }
    return true;
}

static uint32_t await_exit(const Child *child, pid_t main_pid, Outcome *outcome)
{
    uint64_t deadline = now_microseconds() + (uint64_t)child->timeout_ms * 1000;

    while (await_event(deadline, outcome) &&
           !(child->is_terse && outcome->printed > TERSE_OUTPUT)) {
        int status;
        pid_t pid;

        while (now_microseconds() < deadline &&
               (pid = waitpid(-1, &status, WNOHANG | __WALL)) > 0) {
            if (child->on_wait) {
                child->on_wait(pid, status);
            }
            if (pid == main_pid && !WIFSTOPPED(status)) {
                return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
            }
        }
    }
    return STATUS_TIMEOUT;
}

/* A daemon has left its command's process group. It has a later id, since those do not wrap. */
static void end_daemons(pid_t command)
{
    for (bool any = waitpid(-1, NULL, WNOHANG | __WALL) >= 0; any;) {
        DIR *list = opendir("/proc");

        any = false;
        for (const struct dirent *entry; list && (entry = readdir(list));) {
            pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

            any |= pid > command && kill(pid, SIGKILL) == 0 && waitpid(pid, NULL, __WALL) > 0;
        }
        if (list) {
            closedir(list);
        }
    }
}

void child_run(const Child *child, Outcome *outcome)
{
    pid_t pid = start(child);

    if (pid < 0) {
        outcome_fail(outcome, "cannot run %s", child->argv[0]);
        return;
    }
    outcome->status = await_exit(child, pid, outcome);
    if ((outcome->status || !child->leaves_server) && kill(-pid, SIGKILL) == 0) {
        /* A process that is stuck in the kernel stops us here, and the host sees a hang. */
        for (int status; waitpid(-pid, &status, __WALL) > 0;) {
            outcome->cut_short |= WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
        }
    }
    if (!child->leaves_server && !child->on_wait) {
        end_daemons(pid);
    }
    drain_output(outcome);
}

bool child_wait_for_all(uint32_t timeout_ms)
{
    uint64_t deadline = now_microseconds() + (uint64_t)timeout_ms * 1000;
    pid_t pid;

    while ((pid = waitpid(-1, NULL, WNOHANG | __WALL)) >= 0) {
        if (pid == 0 && !await_event(deadline, NULL)) {
            return false;
        }
    }
    return true;
}
