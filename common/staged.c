/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/staged.h"

#include "common/durable.h"
#include "common/file.h"

#include <fcntl.h>
#include <sys/stat.h>

bool staged_open(Staged *staged, const char *path, bool may_replace, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *parent = g_path_get_dirname(absolute);
    struct stat info;
    bool exists = lstat(path, &info) == 0;

    if (!*path || !g_file_test(parent, G_FILE_TEST_IS_DIR) || (exists && !S_ISREG(info.st_mode))) {
        return fail_input(error, "%s: give --output a regular file in a folder that exists", path);
    }
    if (exists && !may_replace) {
        return fail_input(error, "%s: exists; choose another --output, or replace it with --force",
                          path);
    }
    if (!(staged->folder = temp_dir_new(parent, error))) {
        return false;
    }
    staged->path = path;
    staged->partial = g_build_filename(staged->folder, "partial", NULL);
    staged->fd = open(staged->partial, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    return staged->fd >= 0 || fail_errno(error, "cannot write %s", path);
}

bool staged_finish(Staged *staged, GError **error)
{
    return durable_rename(staged->fd, staged->partial, staged->path, error);
}

void staged_clear(Staged *staged)
{
    g_auto(Fd) fd = staged->partial ? staged->fd : -1;

    g_clear_pointer(&staged->folder, temp_dir_free);
    g_free(staged->partial);
}
