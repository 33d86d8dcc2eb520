/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "xfstests/runner.h"

#define XFSTEST_RUNNER (GUEST_OWN "/xfstest.sh")

Action *runner_start(Request *request, const TestCase *test, const Profile *profile, unsigned cut)
{
    g_autofree char *number = g_strdup_printf("%u", cut),
                    *options = actions_mount_options(profile, false);

    return request_add(request, "check", ACTION_SERVE, ACTION_IN_HOST,
                       (const char *[]){OWN_SHELL, XFSTEST_RUNNER, "start", number, test->checkout,
                                        test->xfstest, profile->type, profile->mkfs_options,
                                        options, NULL});
}

Action *runner_finish(Request *request, const char *state)
{
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){GUEST_XFSTEST "-state", state, NULL});
    return request_add(request, "check", ACTION_RUN, ACTION_IN_HOST,
                       (const char *[]){OWN_SHELL, XFSTEST_RUNNER, "finish", NULL});
}
