/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A store through a shared mapping goes unseen. So the bytes that any process can store to are
 * unknown, until they are read after a sync. What is mapped is read from /proc each time, which
 * stays true whoever forks, exits, or moves a mapping.
 */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/* For CALL_MMAP and CALL_REMAP: whether it may let the tracee store to a file; and its effect. */
bool mappings_prepare(Tracee *tracee);
void mappings_report_call(const Tracee *tracee, int64_t result);

/* Gets a link of /proc to a mapped file, and the bytes of it that are asked about. */
typedef void MappingVisitor(const char *path, const struct stat *stat, WireDirty range, void *data);

/* Visits what msync of these addresses would sync. Returns false if that is nothing. */
bool mappings_visit_synced(const Tracee *tracee, uint64_t address, uint64_t size,
                           MappingVisitor *visit, void *data);

/* Visits what any process has mapped. Returns false if one is just about to map more. */
bool mappings_visit_all(MappingVisitor *visit, void *data);

/* Before a sync: reports all that can be stored to, and notes who can. */
void mappings_watch(Tracee *syncer);

/* Before its files are read back: one that was mapped meanwhile may be stored to, and gone, by
 * then. */
void mappings_watch_newer(Tracee *syncer);

/* After it: reports again what was open to a task that has run since. */
void mappings_report_raced(const Tracee *syncer);
void mappings_unwatch(Tracee *syncer);

/* After its checkpoint: reports as a step that the stores may go on. */
void mappings_resume(Tracee *syncer);

void mappings_forget(void);
