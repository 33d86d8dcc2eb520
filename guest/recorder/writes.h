/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a write, a truncation or fallocate did to a file's bytes. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/* @stat is that of the tracee's file now. Returns the range of a write that succeeded. */
WireDirty writes_report(const Tracee *tracee, const struct stat *stat, int64_t result);

/* Before it: claims its pages, and returns the parts of its file that it claims. */
unsigned writes_claim(const Tracee *tracee);

/* Before the look at its file, as overlaps.h says. */
void writes_report_size(const Tracee *tracee, const struct stat *stat, int64_t result);
