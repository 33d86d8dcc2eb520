/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs a test's function under ptrace, to know its lines, its changes and its checkpoints. A child
 * with an empty name is a list of operations, which needs no process.
 */
#pragma once

#include "guest/agent/child.h"

/* Notes only the line that the function reached. */
void recorder_run_setup(Child *child, Outcome *outcome);

/* Also reports the live state throughout, and sets the marks from 0 to u. */
void recorder_run_workload(Child *child, Outcome *outcome);
