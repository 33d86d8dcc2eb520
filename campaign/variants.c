/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/variants.h"

#include "common/hash.h"

#define MIXED_IN 0.2

static void append_header(GString *text, const char *key, char *const *variants, uint32_t luck,
                          unsigned one_in)
{
    if (*variants && luck % one_in == 0) {
        g_string_append_printf(text, "# %s: %s\n", key,
                               variants[luck / one_in % g_strv_length((char **)variants)]);
    }
}

char *variants_headers(const Profile *profile, uint64_t number, unsigned one_in)
{
    uint64_t luck = XXH3_64bits(&number, sizeof number), more = XXH3_64bits(&luck, sizeof luck);
    g_autofree char *features = features_text(profile->features & AMBIENT_FEATURES);
    g_auto(GStrv) ambient = g_strsplit(features, ", ", -1);
    GString *text = g_string_new(NULL);

    append_header(text, "needs", ambient, (uint32_t)(more >> 32), 2 * one_in);
    append_header(text, "mkfs-options", profile->mkfs_variants, (uint32_t)luck, one_in);
    append_header(text, "mount-options", profile->mount_variants, (uint32_t)(luck >> 32), one_in);
    append_header(text, "recovery-options", profile->recovery_variants, (uint32_t)more, 2 * one_in);
    return g_string_free(text, FALSE);
}

void variants_mix(const Profile *profile, GRand *random, GString *headers)
{
    const char *line = strstr(headers->str, "# mount-options:");
    gssize end = line ? line - headers->str + (gssize)strcspn(line, "\n") : 0;

    for (char **variant = profile->mount_variants; end && *variant; variant++) {
        if (g_rand_double(random) < MIXED_IN && !strstr(headers->str, *variant)) {
            g_string_insert_c(g_string_insert(headers, end, *variant), end, ',');
        }
    }
}

void variants_fit(const Profile *profile, const Workload *workload, GString *headers)
{
    g_autofree char *own =
        feature_texts_join(&profile->feature_mkfs, workload_needs(workload), " ", NULL);
    const char *line = strstr(headers->str, "# mkfs-options:");

    if (*own && line) {
        g_string_erase(headers, line - headers->str, (gssize)strcspn(line, "\n") + 1);
    }
}
