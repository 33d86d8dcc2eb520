/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "xfstests/find.h"

#include "cli/command.h"
#include "cli/stages.h"

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    if (g_strv_length(arguments) < 2) {
        fail_input(error, "give a built checkout of xfstests, and tests such as generic/764");
        return EXIT_INPUT;
    }
    if ((OPTION_GIVEN(options, plan.crash_points) &&
         options->plan.crash_points == CRASH_ANYWHERE) ||
        options->base || options->fill) {
        fail_input(error, "an xfstest makes its own file system and power cuts; leave out --base, "
                          "--fill and --crash-points");
        return EXIT_INPUT;
    }

    GPtrArray *tests = xfstests_find(*arguments, arguments + 1, error);
    return stages_finish(tests ? run_create_for(tests, options, false, error) : NULL, STAGE_TRACE,
                         STAGE_CLASSIFY, options, error);
}

const Subcommand command_xfstests = {
    .name = "xfstests",
    .arguments = "DIR TEST...",
    .summary = "Run tests of xfstests on every image that their power cuts can leave",
    .groups = OPTIONS_TARGET | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER |
              OPTIONS_OUTPUT | OPTIONS_CLOCK | OPTIONS_TREES | OPTIONS_KNOWN,
    .run = run,
};
