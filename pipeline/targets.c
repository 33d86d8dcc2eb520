#include "pipeline/targets.h"

#include "formats/profile-file.h"
#include "pipeline/plugin.h"

#include <unistd.h>

/* Returns the items of a list option without repeats. An item that names a file is not split. */
static GStrv list_option(const json_t *options, const char *key, const char *fallback)
{
    g_autoptr(GPtrArray) items = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    const json_t *value;
    size_t index;

    json_array_foreach(json_object_get(options, key), index, value) {
        const char *text = json_string_value(value);
        g_auto(GStrv) parts = g_strsplit(text, ",", g_file_test(text, G_FILE_TEST_EXISTS) ? 1 : -1);

        for (char **part = parts; *part; part++) {
            if (*g_strstrip(*part) &&
                !g_ptr_array_find_with_equal_func(items, *part, g_str_equal, NULL)) {
                g_ptr_array_add(items, g_strdup(*part));
            }
        }
    }
    if (items->len == 0) {
        g_ptr_array_add(items, g_strdup(fallback));
    }
    return (GStrv)g_ptr_array_free(g_steal_pointer(&items), FALSE);
}

GPtrArray *targets_load_profiles(const json_t *options, GError **error)
{
    g_auto(GStrv) names = list_option(options, "fs", "ext4");
    g_autoptr(GPtrArray) profiles = g_ptr_array_new_with_free_func((GDestroyNotify)profile_free);

    for (char **name = names; *name; name++) {
        Profile *profile = profile_load(*name, error);

        if (!profile) {
            return NULL;
        }
        g_ptr_array_add(profiles, profile);
        plugin_allow(profile);
        for (unsigned i = 0; i + 1 < profiles->len; i++) {
            if (g_str_equal(((Profile *)profiles->pdata[i])->name, profile->name)) {
                fail_input(error, "%s: two profiles are called %s; rename the file", *name,
                           profile->name);
                return NULL;
            }
        }
    }
    return g_steal_pointer(&profiles);
}

static json_t *describe_kernel(Lab *lab, const char *name, const json_t *pinned, GError **error)
{
    const char *spec = json_string_value(json_object_get(pinned, name));
    const Kernel *kernel = lab_kernel(lab, spec ? spec : name, error);

    return kernel ? json_pack("{ss so ss}", "name", *name ? name : kernel->release, "spec",
                              json_valid_string(kernel->spec), "release", kernel->release)
                  : NULL;
}

static void target_free(gpointer data)
{
    Target *target = data;

    profile_free(target->profile);
    json_decref(target->kernel);
    g_free(target);
}

GPtrArray *targets_new(void)
{
    return g_ptr_array_new_with_free_func(target_free);
}

bool targets_add(GPtrArray *targets, json_t *settings, json_t *kernel, GError **error)
{
    Profile *profile = profile_from_settings(settings, error);

    if (profile) {
        g_ptr_array_add(targets,
                        g_memdup2(&(Target){profile, json_incref(kernel)}, sizeof(Target)));
    }
    return profile != NULL;
}

GPtrArray *targets_load(Lab *lab, const json_t *options, const json_t *pinned, GError **error)
{
    g_autoptr(GPtrArray) profiles = targets_load_profiles(options, error);
    g_autoptr(GPtrArray) targets = targets_new();
    g_auto(GStrv) names = list_option(options, "kernel", "");
    const char *base = json_text(options, "base");

    if (!profiles ||
        (*base && access(base, R_OK) != 0 &&
         !fail_input(error, "%s: %s; give --base a raw disk image", base, g_strerror(errno)))) {
        return NULL;
    }
    for (char **name = names; *name; name++) {
        g_autoptr(json_t) kernel = describe_kernel(lab, *name, pinned, error);

        for (unsigned i = 0; i < profiles->len; i++) {
            if (!kernel ||
                !targets_add(targets, ((Profile *)profiles->pdata[i])->settings, kernel, error)) {
                return NULL;
            }
        }
    }
    return g_steal_pointer(&targets);
}
