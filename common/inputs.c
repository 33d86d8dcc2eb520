/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/inputs.h"

#include <glib.h>

static GMutex lock;
static GHashTable *noted;

static char *identity(const struct stat *file)
{
    return g_strdup_printf("%lx:%lx", file->st_dev, file->st_ino);
}

void inputs_note(const char *path)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    struct stat file;

    if (path && stat(path, &file) == 0 && S_ISREG(file.st_mode)) {
        noted = noted ? noted : g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
        g_hash_table_add(noted, identity(&file));
    }
}

bool inputs_have(const struct stat *file)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    g_autofree char *key = identity(file);

    return noted && g_hash_table_contains(noted, key);
}
