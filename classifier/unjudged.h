/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a verdict does not cover. */
#pragma once

#include "model/history.h"
#include "model/profile.h"

/*
 * Returns texts that complete "Not judged: ". @quirks are those under which findings are made, and
 * @promised says whether durability is asked for at all. With no @history, they are those that
 * any workload on the profile may get.
 */
Texts unjudged_list(Arena *arena, const History *history, const Profile *profile, unsigned quirks,
                    bool promised);

/* Whether an image may stay damaged after its repair, so that the kernel has reason to complain. */
bool unjudged_keeps_damage(const Profile *profile);
