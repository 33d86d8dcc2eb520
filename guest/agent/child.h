/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Running a command to its end, with a time limit. */
#pragma once

#include "guest/agent/outcome.h"

#include <sys/types.h>

typedef struct {
    char **argv;
    const char *directory;
    uint32_t timeout_ms;
    bool is_terse;                          /* see ACTION_TERSE */
    bool in_host;                           /* see host-root.h */
    bool leaves_server;                     /* what it leaves running is not killed */
    void (*before_exec)(void);              /* optional; called in the child */
    void (*on_wait)(pid_t pid, int status); /* optional; gets every stop and exit */
} Child;

void child_init(void);
void child_run(const Child *child, Outcome *outcome);

/* Waits until no process is left but the agent. Returns false if one outlives the limit. */
bool child_wait_for_all(uint32_t timeout_ms);

uint64_t now_microseconds(void);
