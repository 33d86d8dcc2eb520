/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/targets.h"

#include "common/inputs.h"
#include "explainer/plugin.h"
#include "formats/profile-file.h"

#include <unistd.h>

/* Returns the items of a list option without repeats. An item that names a file is not split. */
static Texts items_of(Arena *arena, Texts given, const char *fallback)
{
    Texts items = {0};

    EACH(text, given) {
        GStrv parts = ARENA_KEEP(
            arena, g_strsplit(*text, ",", g_file_test(*text, G_FILE_TEST_EXISTS) ? 1 : -1),
            g_strfreev);

        for (char **part = parts; *part; part++) {
            if (*g_strstrip(*part)) {
                texts_add_new(arena, &items, *part);
            }
        }
    }
    if (!items.count) {
        LIST_ADD(arena, items, fallback);
    }
    return items;
}

bool targets_load_profiles(Arena *arena, const Options *options, Targets *targets, GError **error)
{
    Texts names = items_of(arena, options->fs, "ext4"), taken = {0};

    EACH(name, names) {
        const Profile *profile = ARENA_KEEP(arena, profile_load(*name, error), profile_free);

        if (!profile) {
            return false;
        }
        if (!texts_add_new(arena, &taken, profile->name)) {
            return fail_input(error, "%s: two profiles are called %s; rename the file", *name,
                              profile->name);
        }
        plugin_allow(profile);
        LIST_ADD(arena, *targets, {.profile = profile});
    }
    return true;
}

static const Profile *fit_to_kernel(Arena *arena, const Profile *profile, const Kernel *kernel)
{
    Features there = 0;

    for (unsigned i = 0; i < FEATURE_COUNT; i++) {
        const char *wanted = profile->feature_kernel.of[i];

        there |= (Features)(!wanted || kernel_offers(kernel, wanted)) << i;
    }
    return profile->features & ~there
               ? ARENA_KEEP(arena, profile_with_features(profile, there), profile_free)
               : profile;
}

bool targets_load(Arena *arena, Resources *resources, const Options *options, Pairs pinned,
                  Targets *targets, GError **error)
{
    Texts names = items_of(arena, options->kernel, "");
    Targets profiles = {0};

    if (!targets_load_profiles(arena, options, &profiles, error)) {
        return false;
    }
    if (options->base && *options->base && access(options->base, R_OK) != 0) {
        return fail_input(error, "%s: %s; give --base a raw disk image", options->base,
                          g_strerror(errno));
    }
    inputs_note(options->base);
    EACH(name, names) {
        const char *spec = pairs_get(pinned, *name);
        const Kernel *kernel = resources_kernel(resources, spec ? spec : *name, error);

        if (!kernel) {
            return false;
        }
        KernelId id = {arena_text(arena, **name ? *name : kernel->release),
                       arena_text(arena, kernel->spec), arena_text(arena, kernel->release),
                       arena_text(arena, kernel->version)};
        EACH(target, profiles) {
            LIST_ADD(arena, *targets, {fit_to_kernel(arena, target->profile, kernel), id});
        }
    }
    return true;
}
