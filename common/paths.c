/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/paths.h"

#include <glib.h>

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
    return found;
}
