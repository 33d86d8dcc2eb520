/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/job.h"
#include "common/text.h"

/* Many xfstests do not run on a smaller drive, and each image takes the whole test's time. */
#define XFSTEST_DISK (4ULL << 30)
#define XFSTEST_BUDGET 16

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
    uint64_t size = MAX(test->torn ? test->torn : profile->block_size,
                        medium_is_nvme(profile->medium) ? profile->sector_size : 1);

    if (options->plan.tearing == TEARING_DEFAULT) {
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
    if (test->memory && !options->memory) {
        OPTION_SET(options, memory, test->memory);
    }
    if (test->crashes && !OPTION_GIVEN(options, crashes)) {
        OPTION_SET(options, crashes, test->crashes);
    }
    if (test->fail && !OPTION_GIVEN(options, fail)) {
        OPTION_SET(options, fail, test->fail);
    }
    OPTION_SET(options, timers,
               test->has_timers && !OPTION_GIVEN(options, timers) ? test->timers : options->timers);
    if (test->host_root) {
        OPTION_SET(options, host_root, true);
    }
    if ((test->budget || test->xfstest) && !OPTION_GIVEN(options, plan.budget)) {
        OPTION_SET(options, plan.budget, test->budget ? test->budget : XFSTEST_BUDGET);
    }
    if (test->xfstest || test->cuts_anywhere) {
        OPTION_SET(options, plan.crash_points,
                   test->xfstest ? CRASH_AT_CHECKPOINTS : CRASH_ANYWHERE);
    }
    if ((test->expects | profile->promises) & PROPERTY_BIT(PROPERTY_NO_STALE_DATA)) {
        OPTION_SET(options, fill, true);
    }
}

static const Profile *fit_for_xfstests(Arena *arena, const Profile *profile, GError **error)
{
    Pairs settings = {0};

    LIST_EXTEND(arena, settings, profile->settings);
    pairs_set(
        arena, &settings, "size",
        arena_printf(arena, "%" G_GUINT64_FORMAT, (uint64_t)MAX(profile->size, XFSTEST_DISK)));
    pairs_set(arena, &settings, "modules",
              arena_printf(arena, "%s loop dm-flakey", or_empty(pairs_get(settings, "modules"))));
    return ARENA_KEEP(arena, profile_from_settings(settings, error), profile_free);
}

/* A file system that is to grow is made on half of its drive. */
static Profile *fit_for_test(const Profile *profile, const TestCase *test, GError **error)
{
    Features needed = test->needs & profile->features;
    g_autofree char *half = g_strdup_printf("%" G_GUINT64_FORMAT "k", profile->size / 2048),
                    *mkfs =
                        feature_texts_join(&profile->feature_mkfs, needed, " ", test->mkfs_options),
                    *mount = feature_texts_join(&profile->feature_mount, needed, ",",
                                                test->mount_options);
    g_autoptr(GString) sized = g_string_new(mkfs);

    g_string_replace(sized, "{half}", half, 0);
    return profile_with_options(profile, sized->str, mount, test->recovery_options, error);
}

Job *job_new(Arena *arena, const TestCase *test, const Target *target, const Options *options,
             GError **error)
{
    const Profile *plain =
        test->xfstest ? fit_for_xfstests(arena, target->profile, error) : target->profile;
    g_autoptr(Profile) for_test = plain ? fit_for_test(plain, test, error) : NULL;

    if (!for_test) {
        g_prefix_error(error, "%s: ", test->path);
        return NULL;
    }
    Profile *profile = profile_with_options(for_test, options->mkfs_options, options->mount_options,
                                            options->recovery_options, error);
    Job *job = ARENA_NEW(arena, Job, test, ARENA_KEEP(arena, profile, profile_free), target->kernel,
                         .options = *options);
    add_headers(&job->options, test, target->profile);
    if (options->root && *options->root) {
        job->options.root = arena_take(arena, g_canonicalize_filename(options->root, NULL));
    }
    return profile ? job : NULL;
}
