/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs a test's function under ptrace, to know its lines, its changes and its checkpoints. A child
 * with an empty name is a list of operations, which needs no process.
 *
 * The host works a file's content out from the reports of calls. These bytes have to be read:
 *
 * - that a process can store to through a shared mapping: after each sync of them
 * - of writes beyond the first 256 MiB: once, after their sync
 * - that a clone, a collapse, an insertion or a failed call has changed: after the call
 * - of a file that gets an ioctl that powercut does not know, and of each that its caller has open
 *   for writing: after the call
 *
 * So the time that a sync takes to record does not grow with the file or the tree. All but the
 * second kind share a limit of 256 MiB, beyond which such bytes stay unknown.
 *
 * The agent looks at files through a second mount that has `noatime`, so its looking adds no write
 * to the trace. There are two exceptions: a FUSE server may ignore `noatime`, and closing a file
 * that was read after a call can start its write-back.
 */
#pragma once

#include "guest/agent/child.h"

/* Notes only the line that the function reached. */
void recorder_run_setup(Child *child, Outcome *outcome);

/* Also reports the live state throughout, and sets the marks from 0 to u. */
void recorder_run_workload(Child *child, Outcome *outcome);
