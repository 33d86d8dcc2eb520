/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/appliance.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "kernels/debian.h"

#define HOST_MODULES "/lib/modules"

bool appliance_is_installed(GError **error)
{
    g_autofree char *guestfish = path_of_program("guestfish");

    if (!guestfish) {
        return fail_tool(
            error,
            "this needs libguestfs; on Debian: apt-get install --no-install-recommends guestfish");
    }
    return g_file_test(HOST_MODULES, G_FILE_TEST_IS_DIR) ||
           fail_tool(error, "libguestfs needs the folder " HOST_MODULES
                            ", even if it is empty; make it as root");
}

static bool host_has_kernel(void)
{
    g_auto(GStrv) releases = file_list(HOST_MODULES);
    unsigned count = g_strv_length(releases);
    g_autofree char *image =
        count ? g_strconcat("/boot/vmlinuz-", releases[count - 1], NULL) : NULL;

    return g_getenv("SUPERMIN_KERNEL") || (image && access(image, R_OK) == 0);
}

static void add_variable(GStrvBuilder *command, const char *name, const char *start,
                         const char *rest)
{
    g_autofree char *setting = g_strconcat(name, "=", start, rest, NULL);

    g_strv_builder_add(command, setting);
}

static bool add_kernel(GStrvBuilder *command, GError **error)
{
    g_autofree char *folder = debian_appliance_kernel(error);
    g_autofree char *modules = folder ? g_build_filename(folder, "lib/modules/", NULL) : NULL;
    g_auto(GStrv) releases = folder ? file_list(modules) : NULL;
    g_autofree char *depmod = path_of_program("depmod");

    if (!folder || (!*releases && !fail_tool(error, "%s: holds no modules; delete it", folder))) {
        return false;
    }
    g_autofree char *image = g_build_filename(folder, "boot/vmlinuz-", NULL);
    g_autofree char *said = process_output((const char *[]){depmod ? depmod : "depmod", "--quick",
                                                            "--basedir", folder, *releases, NULL},
                                           NULL, error);
    add_variable(command, "SUPERMIN_KERNEL", image, *releases);
    add_variable(command, "SUPERMIN_MODULES", modules, *releases);
    return said != NULL;
}

GStrvBuilder *appliance_command(const char *scratch, bool kvm, GError **error)
{
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    g_autofree char *cache = path_in_cache("appliance");

    g_mkdir_with_parents(cache, 0755);
    g_strv_builder_add_many(command, "env", "LIBGUESTFS_BACKEND=direct",
                            kvm ? NULL : "LIBGUESTFS_BACKEND_SETTINGS=force_tcg", NULL);
    add_variable(command, "LIBGUESTFS_CACHEDIR", cache, NULL);
    add_variable(command, "LIBGUESTFS_TMPDIR", scratch, NULL);
    if (!host_has_kernel() && !add_kernel(command, error)) {
        return NULL;
    }
    g_strv_builder_add(command, "guestfish");
    return g_steal_pointer(&command);
}
