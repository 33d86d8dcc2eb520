/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/kernel-cache.h"

#include "common/durable.h"
#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "kernels/kernel-image.h"
#include "kernels/unpack.h"

#include <fcntl.h>
#include <glob.h>

#define STAMP "has-media"

char *kernel_cache_path(const char *name)
{
    g_autofree char *folder = path_in_cache("kernels");

    return g_build_filename(folder, name, NULL);
}

bool kernel_cache_is_whole(const char *path)
{
    g_autofree char *stamp = g_build_filename(path, STAMP, NULL);

    return g_file_test(stamp, G_FILE_TEST_EXISTS);
}

/* Most of a kernel's modules drive hardware that no guest has. */
static bool is_useful(const char *path)
{
    const char *driver = strstr(path, "/kernel/drivers/");

    if (driver) {
        return g_regex_match_simple(
            "^/kernel/drivers/(nvme|md|mtd|nvdimm|block|cdrom|dax|base|virtio|hwmon/hwmon)\\b",
            driver, 0, 0);
    }
    return g_regex_match_simple("^(boot|(usr/)?lib/modules)/", path, 0, 0) &&
           !strstr(path, "/kernel/sound/") &&
           (!strstr(path, "/kernel/net/") || strstr(path, "/kernel/net/9p/"));
}

static bool is_useful_to_appliance(const char *path)
{
    return is_useful(path) ||
           g_regex_match_simple("/kernel/drivers/(char/virtio|scsi/(scsi_|sd_mod|virtio))", path, 0,
                                0);
}

static char *find_image(const char *folder)
{
    static const char *const patterns[] = {"boot/vmlinuz*", "lib/modules/*/vmlinuz*"};
    g_autoptr(GString) escaped = g_string_new(NULL);
    char *path = NULL;

    for (const char *at = folder; *at; at++) {
        g_string_append_printf(escaped, "%s%c", strchr("*?[\\", *at) ? "\\" : "", *at);
    }
    for (size_t i = 0; !path && i < G_N_ELEMENTS(patterns); i++) {
        g_autofree char *pattern = g_build_filename(escaped->str, patterns[i], NULL);
        glob_t found;

        if (glob(pattern, 0, NULL, &found) == 0) {
            path = g_strdup(found.gl_pathv[0]);
        }
        globfree(&found);
    }
    return path;
}

static bool unpack_all(const char *folder, const char *const *debs,
                       bool (*wanted)(const char *path), GError **error)
{
    g_autofree char *lib = g_build_filename(folder, "lib", NULL);
    g_autofree char *usr_lib = g_build_filename(folder, "usr/lib", NULL);
    g_autofree char *ready = g_build_filename(folder, KERNEL_READY, NULL);
    g_autofree char *stamp = g_build_filename(folder, STAMP, NULL);
    g_autofree char *banner = NULL;

    if (g_mkdir_with_parents(usr_lib, 0755) != 0 || symlink("usr/lib", lib) != 0) {
        return fail_errno(error, "cannot write in %s", folder);
    }
    for (const char *const *deb = debs; *deb; deb++) {
        if (!unpack_deb(*deb, folder, wanted, error)) {
            return false;
        }
    }
    g_autofree char *path = find_image(folder);
    if (!path) {
        return fail_input(error, "%s: holds no kernel; give the package that has vmlinuz", debs[0]);
    }
    g_autoptr(GBytes) image = kernel_image_read(path, &banner, error);
    return image && g_file_set_contents(stamp, "", 0, error) &&
           g_file_set_contents(ready, g_bytes_get_data(image, NULL),
                               (gssize)g_bytes_get_size(image), error);
}

char *kernel_cache_add(const char *name, const char *const *debs, GError **error)
{
    g_autofree char *parent = kernel_cache_path(NULL);
    g_autofree char *path = kernel_cache_path(name);

    durable_mkdir(parent);
    g_autoptr(TempDir) staging = temp_dir_new(parent, error);
    g_autofree char *folder = staging ? g_build_filename(staging, "kernel", NULL) : NULL;
    if (!staging ||
        !unpack_all(folder, debs,
                    g_str_equal(name, KERNEL_OF_APPLIANCE) ? is_useful_to_appliance : is_useful,
                    error) ||
        !durable_sync_all(parent, error)) {
        return NULL;
    }
    /* The folder appears whole or not at all. If another run was faster, its copy is as good. */
    bool placed = rename(folder, path) == 0;
    if (!placed && (errno == ENOTEMPTY || errno == EEXIST)) {
        g_autofree char *old = g_build_filename(staging, "old", NULL);

        placed = kernel_cache_is_whole(path) ||
                 renameat2(AT_FDCWD, folder, AT_FDCWD, path, RENAME_EXCHANGE) == 0 ||
                 (rename(path, old) == 0 && rename(folder, path) == 0);
    }
    if (!placed) {
        fail_errno(error, "cannot write %s", path);
        return NULL;
    }
    return durable_sync_all(parent, error) ? g_steal_pointer(&path) : NULL;
}

char *kernel_cache_deb(const char *deb, GError **error)
{
    g_auto(Fd) fd = open(deb, O_RDONLY | O_CLOEXEC);
    Hash hash;

    if (fd < 0 || !file_hash(fd, 0, file_size(fd), &hash)) {
        fail_input(error, "%s: %s", deb, g_strerror(errno));
        return NULL;
    }
    g_autofree char *name = g_strconcat("deb-", hash_text(hash).text, NULL);
    g_autofree char *path = kernel_cache_path(name);
    if (kernel_cache_is_whole(path)) {
        return g_steal_pointer(&path);
    }
    return kernel_cache_add(name, (const char *[]){deb, NULL}, error);
}
