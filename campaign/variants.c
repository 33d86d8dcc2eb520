/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/variants.h"

#include "common/hash.h"

/* One workload in so many has a variant of each kind. */
#define ONE_IN 5

static void append_header(GString *text, const char *key, char *const *variants, uint32_t luck)
{
    if (*variants && luck % ONE_IN == 0) {
        g_string_append_printf(text, "# %s: %s\n", key,
                               variants[luck / ONE_IN % g_strv_length((char **)variants)]);
    }
}

char *variants_headers(const Profile *profile, uint64_t number)
{
    uint64_t luck = XXH3_64bits(&number, sizeof number);
    GString *text = g_string_new(NULL);

    append_header(text, "mkfs-options", profile->mkfs_variants, (uint32_t)luck);
    append_header(text, "mount-options", profile->mount_variants, (uint32_t)(luck >> 32));
    return g_string_free(text, FALSE);
}
