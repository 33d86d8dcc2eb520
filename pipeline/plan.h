/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From options to a plan, from a plan to its images, and back to a command line. */
#pragma once

#include "imagegen/space.h"
#include "model/job.h"
#include "model/stages.h"

/* Returns @earlier with what @given, which may be NULL, says of a plan. */
Plan plan_new(const Plan *earlier, const Options *given);

bool plans_equal(const Plan *a, const Plan *b);

/* Returns the space of the crash images that @plan asks for. */
Space *plan_space(const Plan *plan, const Recording *recording, const Profile *profile,
                  GError **error);

/* Returns the options, quoted for a shell, with which `run` does what @options did on a target. */
char *plan_command_options(Pairs profile, const KernelId *kernel, const Options *options);
