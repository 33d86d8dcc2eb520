/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/paths.h"

#include <glib.h>
#include <stdbool.h>

static char *beside_program(const char *folder, const char *name)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *path =
        g_build_filename(program ? program : "bin/powercut", "../..", folder, name, NULL);

    return g_canonicalize_filename(path, NULL);
}

char *path_of_data(const char *name)
{
    return beside_program("share/powercut", name);
}

char *path_of_part(const char *name)
{
    return beside_program("lib/powercut", name);
}

char *path_in_cache(const char *name)
{
    const char *cache = g_getenv("POWERCUT_CACHE");
    g_autofree char *path = cache && *cache
                                ? g_build_filename(cache, name, NULL)
                                : g_build_filename(g_get_user_cache_dir(), "powercut", name, NULL);

    return g_canonicalize_filename(path, NULL);
}

char *path_of_program(const char *name)
{
    static const char *const folders[] = {"/usr/local/sbin", "/usr/sbin", "/sbin"};
    char *found = g_find_program_in_path(name);

    for (size_t i = 0; !found && !strchr(name, '/') && i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *path = g_build_filename(folders[i], name, NULL);

        found = g_find_program_in_path(path);
    }
    return found ? found : path_of_unpacked(name);
}

static char *path_among(const char *part, const char *name)
{
    bool is_setting = g_str_has_prefix(name, "/etc/");
    g_autofree char *inside = g_build_filename(part, is_setting ? "" : "bin", name, NULL);
    g_autofree char *path = is_setting || !strchr(name, '/') ? path_of_part(inside) : NULL;

    return path && g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer(&path) : NULL;
}

char *path_of_bundled(const char *name)
{
    return path_among("tools", name);
}

char *path_of_unpacked(const char *name)
{
    return g_path_is_absolute(name) && g_file_test(name, G_FILE_TEST_EXISTS)
               ? NULL
               : path_among(UNPACKED_PART, name);
}
