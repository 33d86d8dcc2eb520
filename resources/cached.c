/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/cached.h"

void cached_free(gpointer data)
{
    Cached *cached = data;

    if (cached->value) {
        cached->destroy(cached->value);
    }
    setback_clear(&cached->setback);
    g_mutex_clear(&cached->lock);
    g_free(cached);
}

Cached *cached_open(Resources *resources, char *key, GDestroyNotify destroy)
{
    g_mutex_lock(&resources->lock);
    Cached *cached = g_hash_table_lookup(resources->cache, key);
    if (cached) {
        g_free(key);
    } else {
        cached = g_new0(Cached, 1);
        cached->destroy = destroy;
        g_hash_table_insert(resources->cache, key, cached);
    }
    g_mutex_unlock(&resources->lock);
    g_mutex_lock(&cached->lock);
    return cached;
}

bool cached_is_to_be_made(Cached *cached)
{
    int64_t now = g_get_monotonic_time();

    cached->started =
        cached->value || setback_holds(&cached->setback, now, &cached->error) ? 0 : now;
    return cached->started;
}

void *cached_close(Cached *cached, GError **error)
{
    void *value = cached->value;

    if (cached->error && cached->started) {
        setback_note(&cached->setback, cached->error, cached->started, g_get_monotonic_time());
    }
    if (cached->error) {
        g_propagate_error(error, g_steal_pointer(&cached->error));
    }
    g_mutex_unlock(&cached->lock);
    return value;
}

bool cached_note(Resources *resources, char *key, bool now)
{
    Cached *cached = cached_open(resources, key, g_free);
    bool noted = cached->value;

    cached->value = now && !noted ? g_strdup("") : cached->value;
    cached_close(cached, NULL);
    return noted;
}
