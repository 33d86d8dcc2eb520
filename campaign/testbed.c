/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/testbed.h"

#include "formats/testcase-file.h"

#define MAX_ATTEMPTS 3

Result testbed_run(Arena *arena, const Testbed *bed, const char *name, const char *path,
                   const char *script, unsigned wants)
{
    g_autoptr(GError) error = NULL;
    TestCase *test = ARENA_KEEP(arena, testcase_parse(name, path, script, &error), testcase_free);

    if (test && bed->skeleton) {
        g_free(test->skeleton);
        test->skeleton = g_strdup(bed->skeleton);
    }

    Job *job = test ? job_new(arena, test, bed->target, bed->options, &error) : NULL;

    if (job) {
        job->reach = bed->reach;
    }
    return job ? pipeline_run(arena, bed->resources, job, wants | bed->wants)
               : (Result){name,
                          bed->target->profile->name,
                          bed->target->kernel,
                          bed->options->plan,
                          NULL,
                          .status = STATUS_ERROR,
                          error_exit_status(error),
                          .reason = arena_text(arena, error->message)};
}

Texts testbed_list_places(Arena *arena, const Testbed *bed, const TestCase *test)
{
    const Job *job = job_new(arena, test, bed->target, bed->options, NULL);

    return job ? pipeline_list_places(arena, bed->resources, job) : (Texts){0};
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

WorkloadResult testbed_row(const Result *result, uint32_t target, const Item *item, double seconds)
{
    const char *reason = result->reason || !result->native_only.count
                             ? result->reason
                             : result->native_only.at->message;

    return (WorkloadResult){
        target,
        item->id.text,
        item->ordinal,
        item->name,
        item->skeleton,
        result->status != STATUS_ERROR
            ? result->leads.count ? WORKLOAD_FAIL : (WorkloadStatus)result->status
        : result->unstable.count ? WORKLOAD_UNSTABLE
                                 : WORKLOAD_ERROR,
        reason,
        result->images.distinct,
        seconds,
        result->images.examined,
        result->images.under_kvm,
        result->images.native,
        result->exhaustive,
        result->exit || result->leads.count || result->native_only.count ? item->script : NULL,
        result->leads,
        result->waived};
}
