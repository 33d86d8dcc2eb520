/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A look after a call shows the last of those that have overlapped, and not their order. These
 * report what any order would have passed through. Each does nothing for a call that was alone.
 */
#pragma once

#include "guest/recorder/tracee.h"

/* Before the look: the call has left its file a size from @least to @most. */
void overlap_report_size(const Tracee *tracee, uint64_t least, uint64_t most);

/* After it. Returns whether another call has changed some of the same bytes. */
bool overlap_settle(const Tracee *tracee);
