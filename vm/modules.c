/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/modules.h"

#include "common/text.h"
#include "kernels/unpack.h"
#include "protocol/agent.h"

#include <libkmod.h>

typedef struct {
    Cpio *cpio;
    const Kernel *kernel;
    struct kmod_ctx *kmod;
    GHashTable *seen;
    GString *list;
} Modules;

/* Returns a module's values for @key. They are in its own file, so no depmod is needed. */
static GStrv module_info(const Modules *modules, const char *path, const char *key)
{
    g_autoptr(GString) values = g_string_new(NULL);
    struct kmod_module *module;
    struct kmod_list *info = NULL, *item;

    if (kmod_module_new_from_path(modules->kmod, path, &module) == 0) {
        kmod_module_get_info(module, &info);
        for (item = info; item; item = kmod_list_next(info, item)) {
            if (g_str_equal(kmod_module_info_get_key(item), key)) {
                g_string_append_printf(values, "%s ", kmod_module_info_get_value(item));
            }
        }
        kmod_module_info_free_list(info);
        kmod_module_unref(module);
    }
    return text_split_list(values->str);
}

static bool add_named(Modules *modules, const char *name, bool optional, GError **error);

static bool add_file(Modules *modules, const char *path, bool optional, GError **error)
{
    g_autofree char *name = kernel_module_name(path);

    if (!g_hash_table_add(modules->seen, g_strdup(name))) {
        return true;
    }
    g_autoptr(GBytes) bytes = unpack_file(path, error);
    if (!bytes) {
        return false;
    }
    g_auto(GStrv) soft = module_info(modules, path, "softdep");
    g_auto(GStrv) hard = module_info(modules, path, "depends");
    for (char **other = soft; *other; other++) {
        /* A soft dependency is mostly on an algorithm, whose portable module is named so. */
        g_autofree char *generic =
            g_strconcat(*other + (g_str_has_prefix(*other, "crypto-") ? strlen("crypto-") : 0),
                        "_generic", NULL);

        if (!add_named(modules, *other, true, error) || !add_named(modules, generic, true, error)) {
            return false;
        }
    }
    for (char **other = hard; *other; other++) {
        if (!add_named(modules, *other, optional, error)) {
            return false;
        }
    }
    g_autofree char *inside = g_strdup_printf("/modules/%s.ko", name);
    cpio_add_bytes(modules->cpio, inside, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
    g_string_append_printf(modules->list, "%s%s\n", optional ? "-" : "", inside);
    return true;
}

static bool add_named(Modules *modules, const char *name, bool optional, GError **error)
{
    g_autofree char *key = kernel_module_name(name);
    const char *path =
        strchr(name, '/') ? name : g_hash_table_lookup(modules->kernel->modules, key);

    return !path || add_file(modules, path, optional, error);
}

bool modules_add(Cpio *cpio, const Machine *machine, char *const *names, GError **error)
{
    static const char *const for_root[] = {"virtio_pci", "9pnet_virtio", "9p", "overlay", NULL};
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) list = g_string_new(NULL);
    Modules modules = {cpio, machine->kernel, kmod_new("/nonexistent", (const char *[]){NULL}),
                       seen, list};
    bool ok = add_named(&modules, "nvme", false, error);

    for (const char *const *name = for_root; ok && machine->root && *name; name++) {
        ok = add_named(&modules, *name, false, error);
    }
    for (const char *const *name = machine_medium_modules(machine); ok && *name; name++) {
        ok = add_named(&modules, *name, false, error);
    }
    ok = ok && add_named(&modules, "loop", true, error) &&
         add_named(&modules, "overlay", true, error);
    for (; ok && *names; names++) {
        ok = add_named(&modules, *names, false, error);
    }
    kmod_unref(modules.kmod);
    cpio_add_bytes(cpio, GUEST_MODULE_LIST, list->str, list->len);
    return ok;
}
