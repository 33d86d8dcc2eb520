/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Performs a list of operations in the agent itself: see OpKind in protocol/agent.h. */
#pragma once

#include "guest/agent/outcome.h"

/* Stops at the first that fails. If @record, reports them as the recorder does calls. */
void operations_run(char *list, bool record, Outcome *outcome);
