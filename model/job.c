/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/job.h"

KernelLabel kernel_label(const KernelId *kernel)
{
    const char *version = kernel->version;
    bool is_told =
        !version || !*version ||
        (g_str_has_prefix(kernel->name, "debian:") && g_str_has_suffix(kernel->name, version)) ||
        g_str_equal(kernel->name, version);
    KernelLabel label;

    g_snprintf(label.text, sizeof label.text, is_told ? "%.900s" : "%.900s (Linux %s)",
               kernel->name, version);
    return label;
}

static void choose_tearing(Options *options, const TestCase *test, const Profile *profile)
{
    const Plan *plan = &options->plan;
    bool is_default = !OPTION_GIVEN(options, plan.torn) || plan->tearing == TEARING_DEFAULT;
    bool is_open = !plan->torn && plan->tearing == TEARING_UNSTATED;
    uint64_t size = MAX(test->torn ? test->torn : profile->block_size, profile->sector_size);

    if (is_default || (is_open && test->torn)) {
        OPTION_SET(options, plan.torn, test->whole ? 0 : size);
        OPTION_SET(options, plan.tearing,
                   test->torn    ? TEARING_PIECES
                   : test->whole ? TEARING_NONE
                                 : TEARING_DEFAULT);
    }
}

/* What the command line says goes before what the test does. */
static void add_headers(Options *options, const TestCase *test, const Profile *profile)
{
    choose_tearing(options, test, profile);
    if (test->reorder) {
        OPTION_SET(options, reorder, true);
    }
    if (test->cpus && !options->cpus) {
        OPTION_SET(options, cpus, test->cpus);
    }
    if ((test->expects | profile->promises) & PROPERTY_BIT(PROPERTY_NO_STALE_DATA)) {
        OPTION_SET(options, fill, true);
    }
}

Job *job_new(Arena *arena, const TestCase *test, const Target *target, const Options *options,
             GError **error)
{
    g_autoptr(Profile) for_test = profile_with_options(
        target->profile, test->mkfs_options, test->mount_options, test->recovery_options, error);

    if (!for_test) {
        g_prefix_error(error, "%s: ", test->path);
        return NULL;
    }
    Profile *profile = profile_with_options(for_test, options->mkfs_options, options->mount_options,
                                            options->recovery_options, error);
    Job *job = ARENA_NEW(arena, Job, test, ARENA_KEEP(arena, profile, profile_free), target->kernel,
                         .options = *options);
    add_headers(&job->options, test, target->profile);
    return profile ? job : NULL;
}
