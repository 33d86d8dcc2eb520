/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a call did to a name. */
#pragma once

#include "guest/recorder/tracee.h"

/*
 * Holds on to the directory of the name that the tracee's call gives, since the call may change
 * what the path means. Returns false if that is not in the file system under test.
 */
bool name_hold(const Tracee *tracee, CallFile file, TraceeName *held);

/* Reports the directory, and what the name now stands for: if @creates, that may be a new inode. */
void name_report(TraceeName *held, bool creates);
