/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/merge.h"

#include "campaign/reproduce.h"
#include "campaign/settings.h"

static bool check_fits(const char *folder, const CampaignSettings *settings,
                       const CampaignSettings *other, GError **error)
{
    g_autoptr(GError) difference = NULL;

    return settings_check_same(settings, other, &difference) ||
           fail_input(error, "%s: %s; only the shards of one campaign can be merged", folder,
                      difference->message);
}

Store *merge_stores(char *const *folders, const char *out, GError **error)
{
    g_autoptr(Store) first = store_open(*folders, false, error);

    for (char *const *folder = folders + 1; first && *folder; folder++) {
        g_autoptr(Store) shard = store_open(*folder, false, error);

        if (!shard || !check_fits(*folder, first->settings, shard->settings, error)) {
            return NULL;
        }
    }
    g_autoptr(Store) store = first ? store_open(out, true, error) : NULL;
    if (!store) {
        return NULL;
    }
    CampaignSettings whole = *first->settings;
    whole.shard = whole.shards = 1;
    if (!(store->settings ? check_fits(out, &whole, store->settings, error)
                          : store_begin(store, &whole, error)) ||
        (store->settings->shards != 1 &&
         !fail_input(error, "%s: holds one shard; merge into a folder of its own", out))) {
        return NULL;
    }
    g_clear_pointer(&first, store_free);
    for (; *folders; folders++) {
        g_autoptr(Store) shard = store_open(*folders, false, error);

        if (!shard || !store_absorb(store, shard, error)) {
            return NULL;
        }
    }
    return store_commit(store, error) && reproduce_write_files(store, error)
               ? g_steal_pointer(&store)
               : NULL;
}
