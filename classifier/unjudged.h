/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a verdict does not cover. */
#pragma once

#include "model/history.h"
#include "model/profile.h"

/*
 * Returns texts that complete "Not judged: ", but for what is waived. @promised says whether
 * durability is asked for at all. With no @history, they are those that any workload may get.
 */
Texts unjudged_list(Arena *arena, const History *history, const Profile *profile, bool promised);
