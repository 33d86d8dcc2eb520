/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a drive's events to a trace file, and the proof that the trace is complete. */
#pragma once

#include "model/trace.h"
#include "vm/guest.h"

/* Where a crash image differs from its base, and a file that has those bytes in their places. */
typedef struct {
    GArray *extents; /* none is on two drives */
    int fd;
    bool is_setup; /* it is what a test's set-up has left, and needs no recovery of its own */
} Leftover;

void leftover_clear(Leftover *left);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Leftover, leftover_clear)

/*
 * Writes the events of the guest's last call to @path. @lines has one for each mark c, s and l. If
 * the call began with what a crash had @left, that is the trace's set-up.
 */
Trace *capture_trace(const Guest *guest, const Leftover *left, const GArray *lines,
                     const char *path, GError **error);

/* Fails unless base plus trace is, byte for byte, the disk @fd. */
bool capture_verify(const Trace *trace, const Base *base, int fd, GError **error);
