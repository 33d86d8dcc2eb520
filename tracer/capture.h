/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From QEMU's events to a trace file, and the proof that the trace is complete. */
#pragma once

#include "model/trace.h"
#include "vm/guest.h"

/* Writes the events of the guest's last call to @path. @lines has one for each mark c, s and l. */
Trace *capture_trace(const Guest *guest, const GArray *lines, const char *path, GError **error);

/* Fails unless base plus trace is, byte for byte, the disk @fd. */
bool capture_verify(const Trace *trace, const Base *base, int fd, GError **error);
