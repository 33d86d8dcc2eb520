/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From how each step of an examination went to an observation. It excuses nothing. */
#pragma once

#include "model/profile.h"
#include "model/testcase.h"
#include "tracer/dump.h"
#include "vm/request.h"

/* Returns the step that @action belongs to. */
Step verdict_step(const Action *action);

/*
 * Completes @observation, which has its tree. Fails if a step did for a reason that is not the
 * image's. @healthy tells whether the guest can be used again.
 */
bool verdict_of(Arena *arena, const Request *request, const Profile *profile, const TestCase *test,
                DumpProblems problems, Observation *observation, bool *healthy, GError **error);
