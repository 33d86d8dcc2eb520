/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/testbed.h"

#include "formats/testcase-file.h"

#define MAX_ATTEMPTS 3

Result testbed_run(Arena *arena, const Testbed *bed, const char *name, const char *path,
                   const char *script, unsigned wants)
{
    g_autoptr(GError) error = NULL;
    const TestCase *test =
        ARENA_KEEP(arena, testcase_parse(name, path, script, &error), testcase_free);
    const Job *job = test ? job_new(arena, test, bed->target, bed->options, &error) : NULL;

    return job ? pipeline_run(arena, bed->resources, job, wants)
               : (Result){name,
                          bed->target->profile->name,
                          bed->target->kernel,
                          bed->options->plan,
                          NULL,
                          STATUS_ERROR,
                          error_exit_status(error),
                          .reason = arena_text(arena, error->message)};
}

Result testbed_insist(Arena *arena, const Testbed *bed, const char *name, const char *path,
                      const char *script, unsigned wants)
{
    Result result = testbed_run(arena, bed, name, path, script, wants);

    for (unsigned attempts = 1; attempts < MAX_ATTEMPTS && result_has_erred(&result); attempts++) {
        result = testbed_run(arena, bed, name, path, script, wants);
    }
    return result;
}
