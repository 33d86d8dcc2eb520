/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/console.h"

#include "guest/agent/channel.h"
#include "guest/agent/host-root.h"
#include "guest/agent/knob.h"
#include "protocol/agent.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>

static pthread_t watcher;

static void *watch_console(void *unused)
{
    char byte;

    while (read(STDIN_FILENO, &byte, 1) == 1) {
        set_knob("/proc/sys/kernel/printk", "8");
        set_knob("/proc/sysrq-trigger", "w");
        die("the agent hangs");
    }
    return unused;
}

void console_watch(void)
{
    pthread_create(&watcher, NULL, watch_console, NULL);
}

void console_run_shell(const char *start_file, bool in_host)
{
    sigset_t none;

    pthread_cancel(watcher);
    pthread_join(watcher, NULL);
    pid_t pid = fork();
    if (pid == 0) {
        setsid();
        int fd = open("/dev/ttyS0", O_RDWR); /* /dev/console cannot be a controlling terminal */
        for (int standard = 0; standard <= STDERR_FILENO; standard++) {
            dup2(fd, standard);
        }
        sigemptyset(&none);
        sigprocmask(SIG_SETMASK, &none, NULL);
        setenv("ENV", start_file, 1);
        if (!in_host || (host_root_enter() && chdir("/") == 0)) {
            execl(GUEST_OWN "/bin/sh", "sh", "-i", NULL);
        }
        _exit(127);
    }
    waitpid(pid, NULL, 0);
    tcdrain(STDOUT_FILENO);
}
