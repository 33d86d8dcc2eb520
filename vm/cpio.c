/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/cpio.h"

#include "common/file.h"
#include "common/inputs.h"

#include <archive.h>
#include <archive_entry.h>
#include <sys/stat.h>

#define MAX_SIZE (1U << 30)
#define MAX_PATHS 100000

struct Cpio {
    struct archive *archive;
    GHashTable *paths;
    uint64_t size;
    bool failed;
};

typedef struct archive_entry Entry;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Entry, archive_entry_free)

Cpio *cpio_new(int fd)
{
    Cpio *cpio = g_new0(Cpio, 1);

    cpio->archive = archive_write_new();
    cpio->paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    archive_write_set_format_cpio_newc(cpio->archive);
    cpio->failed = archive_write_open_fd(cpio->archive, fd) != ARCHIVE_OK;
    return cpio;
}

bool cpio_has(const Cpio *cpio, const char *path)
{
    return g_str_equal(path, "/") || g_hash_table_contains(cpio->paths, path);
}

static void add(Cpio *cpio, const char *path, unsigned mode, Entry *entry, const void *bytes,
                size_t size)
{
    g_autofree char *parent = g_path_get_dirname(path);

    if (cpio_has(cpio, path)) {
        return;
    }
    cpio_add_folder(cpio, parent);
    g_hash_table_add(cpio->paths, g_strdup(path));
    archive_entry_set_pathname(entry, path + 1);
    archive_entry_set_mode(entry, mode);
    cpio->size += size;
    archive_entry_set_nlink(entry, 1);
    archive_entry_set_size(entry, (la_int64_t)size);
    cpio->failed |= archive_write_header(cpio->archive, entry) < ARCHIVE_WARN ||
                    (size && archive_write_data(cpio->archive, bytes, size) != (la_ssize_t)size);
}

void cpio_add_folder(Cpio *cpio, const char *path)
{
    g_autoptr(Entry) entry = archive_entry_new();

    add(cpio, path, AE_IFDIR | 0755, entry, NULL, 0);
}

void cpio_add_bytes(Cpio *cpio, const char *path, const void *bytes, size_t size)
{
    g_autoptr(Entry) entry = archive_entry_new();

    add(cpio, path, AE_IFREG | 0755, entry, bytes, size);
}

void cpio_add_link(Cpio *cpio, const char *path, const char *target)
{
    g_autoptr(Entry) entry = archive_entry_new();

    archive_entry_set_symlink(entry, target);
    add(cpio, path, AE_IFLNK | 0777, entry, NULL, 0);
}

void cpio_add_device(Cpio *cpio, const char *path, unsigned major, unsigned minor)
{
    g_autoptr(Entry) entry = archive_entry_new();

    archive_entry_set_rdevmajor(entry, major);
    archive_entry_set_rdevminor(entry, minor);
    add(cpio, path, AE_IFCHR | 0600, entry, NULL, 0);
}

bool cpio_add_host(Cpio *cpio, const char *path, const char *host_path, GError **error)
{
    struct stat info;

    if (stat(host_path, &info) != 0) {
        return fail_errno(error, "cannot read %s", host_path);
    }
    if (!S_ISDIR(info.st_mode) && !S_ISREG(info.st_mode)) {
        return fail_input(error, "%s: is no file or folder; leave it out of the profile's 'files'",
                          host_path);
    }
    if (cpio->size + (uint64_t)info.st_size > MAX_SIZE ||
        g_hash_table_size(cpio->paths) > MAX_PATHS) {
        return fail_input(error,
                          "%s: a guest holds at most 1 GiB in %d files; bring fewer, or use --base",
                          host_path, MAX_PATHS);
    }
    if (S_ISDIR(info.st_mode)) {
        g_auto(GStrv) names = file_list(host_path);

        cpio_add_folder(cpio, path);
        for (char **name = names; *name; name++) {
            g_autofree char *inner = g_build_filename(path, *name, NULL);
            g_autofree char *host_inner = g_build_filename(host_path, *name, NULL);

            if (!cpio_add_host(cpio, inner, host_inner, error)) {
                return false;
            }
        }
        return true;
    }
    inputs_note(host_path);
    g_autoptr(GMappedFile) file = g_mapped_file_new(host_path, FALSE, error);
    if (file) {
        cpio_add_bytes(cpio, path, g_mapped_file_get_contents(file),
                       g_mapped_file_get_length(file));
    }
    return file != NULL;
}

bool cpio_finish(Cpio *cpio, GError **error)
{
    return (!cpio->failed && archive_write_close(cpio->archive) == ARCHIVE_OK) ||
           fail_tool(error, "cannot write the initramfs: %s", archive_error_string(cpio->archive));
}

void cpio_free(Cpio *cpio)
{
    archive_write_free(cpio->archive);
    g_hash_table_unref(cpio->paths);
    g_free(cpio);
}
