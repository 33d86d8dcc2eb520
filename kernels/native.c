/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/native.h"

#include "common/file.h"
#include "common/paths.h"

#include "kernels/debian.h"

#include <fcntl.h>
#include <sys/stat.h>

#define STAMP "powercut.stamp"

static void add_hash(GString *inputs, int fd)
{
    Hash hash = {0};

    file_hash(fd, 0, file_size(fd), &hash);
    g_string_append(inputs, hash_text(hash).text);
}

static void add_data(GString *inputs, const char *folder, const char *name)
{
    g_autofree char *relative = g_build_filename(folder, name, NULL),
                    *path = path_of_data(relative);
    g_auto(Fd) fd = open(path, O_RDONLY | O_CLOEXEC);

    add_hash(inputs, fd);
}

/* Returns a secret of this user's, which is made the first time. */
static char *secret(void)
{
    g_autofree char *path = path_in_cache("twin-secret"), *folder = g_path_get_dirname(path);
    uint64_t random[2] = {0};
    char *text = NULL;

    if (!g_file_get_contents(path, &text, NULL, NULL) && getentropy(random, sizeof random) == 0) {
        text = g_strdup(hash_text((Hash){random[0], random[1]}).text);
        g_mkdir_with_parents(folder, 0777);
        g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL);
    }
    return text ? text : g_uuid_string_random();
}

/* A twin is a program of the host, so one in a stranger's folder must not pass for ours. */
static HashText stamp_of(const Kernel *kernel)
{
    g_autofree char *driver = path_of_data("driver");
    g_auto(GStrv) names = file_list(driver);
    g_autoptr(GString) inputs = g_string_new(NULL);
    g_autofree char *own =
        *kernel->spec && !g_str_has_prefix(kernel->spec, DEBIAN_PREFIX) ? secret() : NULL;

    g_string_append(inputs, own ? own : "");
    add_hash(inputs, kernel->image);
    add_data(inputs, "protocol", "device.h");
    add_data(inputs, "kernel-config", "small.config");
    add_data(inputs, "kernel-config", "native.config");
    add_data(inputs, "kernel-config", "native.sh");
    for (char **name = names; *name; name++) {
        add_data(inputs, "driver", *name);
    }
    return hash_text(XXH3_128bits(inputs->str, inputs->len));
}

/* In a build tree, `make modules` changes a file system and leaves the image as it is. */
static bool has_newer_module(const Kernel *kernel, const char *stamp)
{
    g_autofree char *config = g_build_filename(kernel->folder, ".config", NULL);
    g_autoptr(GList) paths = g_hash_table_get_values(kernel->modules);
    struct stat stamped, module;
    bool is_tree = access(config, F_OK) == 0 && stat(stamp, &stamped) == 0;

    for (const GList *path = paths; is_tree && path; path = path->next) {
        if (stat(path->data, &module) == 0 && module.st_mtime > stamped.st_mtime) {
            return true;
        }
    }
    return false;
}

static char *path_in(const char *folder, const char *name)
{
    return g_build_filename(folder, NATIVE_FOLDER, name, NULL);
}

Kernel *native_open(const Kernel *kernel)
{
    g_autofree char *stamp = path_in(kernel->folder, STAMP), *found = NULL,
                    *image = path_in(kernel->folder, "vmlinux"),
                    *config = path_in(kernel->folder, ".config");
    g_autoptr(Kernel) native = g_new0(Kernel, 1);

    *native = (Kernel){.release = g_strdup(kernel->release),
                       .image = -1,
                       .modules = g_hash_table_new(g_str_hash, g_str_equal)};
    if (!g_file_get_contents(stamp, &found, NULL, NULL)) {
        return NULL;
    }
    if (!g_str_equal(found, stamp_of(kernel).text) || has_newer_module(kernel, stamp) ||
        !g_file_get_contents(config, &native->config, NULL, NULL) ||
        (native->image = open(image, O_RDONLY | O_CLOEXEC)) < 0) {
        g_message("%s: its native twin is out of date or not yours, so QEMU does everything; "
                  "'powercut kernel "
                  "build' renews it",
                  kernel->folder);
        return NULL;
    }
    return g_steal_pointer(&native);
}

bool native_stamp(const Kernel *kernel, GError **error)
{
    g_autofree char *stamp = path_in(kernel->folder, STAMP);

    return g_file_set_contents(stamp, stamp_of(kernel).text, -1, error);
}

void native_unstamp(const char *folder)
{
    g_autofree char *stamp = path_in(folder, STAMP);

    unlink(stamp);
}
