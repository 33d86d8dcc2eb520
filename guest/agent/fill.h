/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Leaves STALE_MARKER in the mount's free space, by filling a file with it and removing that. */
#pragma once

#include "guest/agent/outcome.h"

void fill_free_space(Outcome *outcome);
