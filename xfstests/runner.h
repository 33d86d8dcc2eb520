/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two halves of xfstest.sh, which runs a test in the guest. */
#pragma once

#include "vm/actions.h"

Action *runner_start(Request *request, const TestCase *test, const Profile *profile, unsigned cut);
Action *runner_finish(Request *request, const char *state);

enum { XFSTEST_PASSES, XFSTEST_FAILS, XFSTEST_DOES_NOT_RUN };
#define XFSTEST_WAITS "waiting\n"
