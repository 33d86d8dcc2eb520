/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The host's file tree, which QEMU serves read-only, under a layer that takes all changes. */
#pragma once

#include "guest/agent/outcome.h"
#include <stdbool.h>

/* Call it while the file system under test is not mounted. */
void host_root_renew(Outcome *outcome);

/* For a child that is about to run a command. */
bool host_root_enter(void);

/* Returns @path, which is one of ours, as a process in that root would have it. */
char *host_root_strip(char *path);
