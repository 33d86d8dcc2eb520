/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/folders.h"

#include "model/campaign.h"

static bool holds(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);

    return *folder && g_file_test(path, G_FILE_TEST_EXISTS);
}

bool folder_holds_run(const char *folder)
{
    return holds(folder, RUN_FILE);
}

bool folder_holds_campaign(const char *folder)
{
    return holds(folder, STORE_FILE);
}

bool folder_owns(const char *path)
{
    static const char *const of_run[] = {"result.json", "jobs", "bases", NULL},
                             *const markers[] = {
                                 RUN_FILE,          STORE_FILE,        STORE_FILE "-journal",
                                 STORE_FILE "-wal", STORE_FILE "-shm", NULL};
    g_autofree char *folder = g_path_get_dirname(path), *name = g_path_get_basename(path);

    return g_strv_contains(markers, name) ||
           (g_strv_contains(of_run, name) && folder_holds_run(folder)) ||
           (g_str_equal(name, REPRODUCER_FOLDER) && folder_holds_campaign(folder)) ||
           (!g_str_equal(folder, "/") && folder_owns(folder));
}
