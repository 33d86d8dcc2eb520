/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a workload's calls and helper commands promise. Each promise is a mark in the trace. */
#pragma once

#include "guest/recorder/tracee.h"
#include "protocol/agent.h"

/* Whether the tracee's call does nothing but sync; and if so, whether it bears on the test. */
bool syncs_only(const Tracee *tracee);
bool syncs_prepare(Tracee *tracee);

/* Around any call that matters, since a changing one may sync too. @written is a write's range. */
void syncs_enter(Tracee *tracee);
void syncs_leave(Tracee *tracee, int64_t result, WireDirty written);

/* For what a helper command tells: see helpers.h. */
void syncs_helper(Tracee *tracee);
