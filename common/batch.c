/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/batch.h"

#include "common/durable.h"
#include "common/file.h"

#include <fcntl.h>

#define MAX_WAITING 4096

/* By number, so that nothing takes what a power cut leaves there for a whole file of its kind. */
static char *staged_path(const Batch *batch, unsigned index)
{
    return g_strdup_printf("%s/%u", batch->staging, index);
}

bool batch_add(Batch *batch, const char *name, const char *text, GError **error)
{
    if (!batch->staging && (!folder_make(batch->folder, error) ||
                            !(batch->staging = temp_dir_new(batch->folder, error)))) {
        return false;
    }
    batch->names = batch->names ? batch->names : g_ptr_array_new_with_free_func(g_free);
    g_autofree char *path = staged_path(batch, batch->names->len);
    g_auto(Fd) fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0 || !file_write_at(fd, text, strlen(text), 0)) {
        return fail_errno(error, "cannot write in %s", batch->folder);
    }
    g_ptr_array_add(batch->names, g_strdup(name));
    return batch->names->len < MAX_WAITING || batch_flush(batch, error);
}

bool batch_flush(Batch *batch, GError **error)
{
    g_autoptr(GPtrArray) names = g_steal_pointer(&batch->names);

    if (!names || !durable_sync_all(batch->folder, error)) {
        return !names;
    }
    for (unsigned i = 0; i < names->len; i++) {
        g_autofree char *staged = staged_path(batch, i);
        g_autofree char *path = g_build_filename(batch->folder, names->pdata[i], NULL);

        if (!g_file_test(path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK) &&
            rename(staged, path) != 0) {
            return fail_errno(error, "cannot write %s", path);
        }
    }
    return durable_sync_all(batch->folder, error);
}

void batch_clear(Batch *batch)
{
    g_clear_pointer(&batch->staging, temp_dir_free);
    g_clear_pointer(&batch->names, g_ptr_array_unref);
}
