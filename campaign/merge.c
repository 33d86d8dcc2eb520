#include "campaign/merge.h"

#include "campaign/recipe.h"
#include "campaign/reproduce.h"

static bool check_fits(const char *folder, const json_t *recipe, const json_t *other,
                       GError **error)
{
    g_autoptr(GError) difference = NULL;

    return recipe_check_same(recipe, other, &difference) ||
           fail_input(error, "%s: %s; only the shards of one campaign can be merged", folder,
                      difference->message);
}

/* Returns the recipe of the whole, once each folder is known to hold a part of it. */
static json_t *common_recipe(char *const *folders, GError **error)
{
    g_autoptr(json_t) recipe = NULL;

    for (; *folders; folders++) {
        g_autoptr(Store) shard = store_open(*folders, false, error);

        if (!shard || (recipe && !check_fits(*folders, recipe, shard->recipe, error))) {
            return NULL;
        }
        recipe = recipe ? recipe : json_copy(shard->recipe);
    }
    json_object_update_new(recipe, json_pack("{si si}", "shard", 1, "shards", 1));
    return g_steal_pointer(&recipe);
}

Store *merge_stores(char *const *folders, const char *out, GError **error)
{
    g_autoptr(json_t) recipe = common_recipe(folders, error);
    g_autoptr(Store) store = recipe ? store_open(out, true, error) : NULL;

    if (!store ||
        !(store->recipe ? check_fits(out, recipe, store->recipe, error)
                        : store_begin(store, recipe, error)) ||
        (json_int(store->recipe, "shards") != 1 &&
         !fail_input(error, "%s: holds one shard; merge into a folder of its own", out))) {
        return NULL;
    }
    for (; *folders; folders++) {
        g_autoptr(Store) shard = store_open(*folders, false, error);

        if (!shard || (!g_str_equal(sqlite3_db_filename(shard->db, "main"),
                                    sqlite3_db_filename(store->db, "main")) &&
                       !store_absorb(store, shard, error))) {
            return NULL;
        }
    }
    return reproduce_write_files(store, error) ? g_steal_pointer(&store) : NULL;
}
