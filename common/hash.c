/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/hash.h"

#include <inttypes.h>

HashText hash_text(Hash hash)
{
    HashText result;

    g_snprintf(result.text, sizeof result.text, "%016" PRIx64 "%016" PRIx64, hash.high64,
               hash.low64);
    return result;
}

bool hash_parse(const char *text, Hash *hash)
{
    if (strlen(text) != 32 || strspn(text, "0123456789abcdef") != 32) {
        return false;
    }
    g_autofree char *high = g_strndup(text, 16);
    hash->high64 = g_ascii_strtoull(high, NULL, 16);
    hash->low64 = g_ascii_strtoull(text + 16, NULL, 16);
    return true;
}

guint hash_key_hash(gconstpointer key)
{
    return (guint)((const Hash *)key)->low64;
}

gboolean hash_key_equal(gconstpointer a, gconstpointer b)
{
    return XXH128_isEqual(*(const Hash *)a, *(const Hash *)b);
}

GHashTable *hash_table_new(GDestroyNotify free_value)
{
    return g_hash_table_new_full(hash_key_hash, hash_key_equal, g_free, free_value);
}
