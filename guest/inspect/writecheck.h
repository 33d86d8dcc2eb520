/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The default write check. */
#pragma once

#include "guest/agent/outcome.h"

/* Creates, writes and removes a file in each directory, and syncs the one in the root. */
void writecheck_create(Outcome *outcome);

/* Removes every entry, so that each directory is shown to be removable once it is empty. */
void writecheck_empty(Outcome *outcome);
