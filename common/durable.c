/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/durable.h"

#include "common/file.h"
#include "common/process.h"

#include <fcntl.h>

/* Some file systems cannot sync a folder, and one may be writeable but not readable. */
static bool sync_path(const char *path, int (*call)(int))
{
    g_auto(Fd) fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    return fd < 0 ? errno == EACCES : call(fd) == 0 || errno == EINVAL || errno == ENOTSUP;
}

static char *parent_of(const char *path)
{
    size_t length = strlen(path);

    while (length > 1 && path[length - 1] == '/') {
        length--;
    }
    g_autofree char *bare = g_strndup(path, length);
    return g_path_get_dirname(bare);
}

static bool sync_parent(const char *path)
{
    g_autofree char *parent = parent_of(path);

    return sync_path(parent, fsync);
}

bool durable_sync(const char *path, GError **error)
{
    return temp_dir_holds(path) || (sync_path(path, fsync) && sync_parent(path)) ||
           fail_errno(error, "cannot write %s", path);
}

bool durable_sync_names(const char *folder, GError **error)
{
    return temp_dir_holds(folder) || sync_path(folder, fsync) ||
           fail_errno(error, "cannot write in %s", folder);
}

bool durable_sync_all(const char *path, GError **error)
{
    return temp_dir_holds(path) || sync_path(path, syncfs) ||
           fail_errno(error, "cannot write in %s", path);
}

/* With only the new name's folder synced, btrfs keeps the old name too. */
static bool sync_both_names(const char *old, const char *new)
{
    g_autofree char *from = parent_of(old);
    g_autofree char *to = parent_of(new);

    return sync_path(to, fsync) && (g_str_equal(from, to) || sync_path(from, fsync));
}

bool durable_rename(int fd, const char *partial, const char *path, GError **error)
{
    bool scratch = temp_dir_holds(path);

    return ((scratch || fsync(fd) == 0 || errno == EINVAL) && rename(partial, path) == 0 &&
            (scratch || sync_both_names(partial, path))) ||
           fail_errno(error, "cannot write %s", path);
}

bool durable_save(const char *path, const void *bytes, size_t size, int mode, GError **error)
{
    g_autofree char *parent = parent_of(path);
    g_autofree char *partial = g_build_filename(parent, ".powercut-partial-XXXXXX", NULL);
    g_auto(Fd) fd = g_mkstemp_full(partial, O_WRONLY | O_CLOEXEC, mode);

    if (fd < 0) {
        return fail_errno(error, "cannot write %s", path);
    }
    if ((file_write_at(fd, bytes, size, 0) || fail_errno(error, "cannot write %s", path)) &&
        durable_rename(fd, partial, path, error)) {
        return true;
    }
    unlink(partial);
    return false;
}

bool durable_mkdir(const char *path)
{
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        return true;
    }
    g_autofree char *parent = parent_of(path);
    return (g_file_test(parent, G_FILE_TEST_EXISTS) || g_str_equal(parent, path) ||
            durable_mkdir(parent)) &&
           g_mkdir_with_parents(path, 0777) == 0 && (temp_dir_holds(path) || sync_parent(path));
}
