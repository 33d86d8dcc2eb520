/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/bundle.h"

#include "formats/output-file.h"

#include <archive.h>
#include <archive_entry.h>

#define CHUNK (1UL << 16)

typedef struct archive Archive;
typedef struct archive_entry ArchiveEntry;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_write_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ArchiveEntry, archive_entry_free)

static uint64_t chunk_at(const BundleFile *file, uint64_t at)
{
    return MIN(CHUNK, file->extent.length - at);
}

/* The last chunk counts in any case, so that an image of nothing but holes is sparse too. */
static bool has_data(const BundleFile *file, uint64_t at)
{
    uint64_t start = file->extent.offset + at, end = start + chunk_at(file, at);

    return at + CHUNK >= file->extent.length || file_next_data(file->fd, start, end) < end;
}

/* libarchive wants to be handed the holes too, and does not look at them. */
static bool write_image(Archive *archive, const BundleFile *file)
{
    g_autofree char *buffer = g_malloc0(CHUNK);
    bool ok = true;

    for (uint64_t at = 0; ok && at < file->extent.length; at += CHUNK) {
        uint64_t size = chunk_at(file, at);

        ok = (!has_data(file, at) ||
              file_read_at(file->fd, buffer, size, file->extent.offset + at)) &&
             archive_write_data(archive, buffer, size) == (la_ssize_t)size;
    }
    return ok;
}

static bool write_file(Archive *archive, const BundleFile *file)
{
    g_autoptr(ArchiveEntry) entry = archive_entry_new();
    la_int64_t size = (la_int64_t)(file->text ? strlen(file->text) : file->extent.length);

    archive_entry_set_pathname(entry, file->path);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_perm(entry, file->text && g_str_has_prefix(file->text, "#!") ? 0755 : 0644);
    archive_entry_set_mtime(entry, g_get_real_time() / G_USEC_PER_SEC, 0);
    archive_entry_set_size(entry, size);
    for (uint64_t at = 0; !file->text && at < file->extent.length; at += CHUNK) {
        if (has_data(file, at)) {
            archive_entry_sparse_add_entry(entry, (la_int64_t)at, (la_int64_t)chunk_at(file, at));
        }
    }
    return archive_write_header(archive, entry) == ARCHIVE_OK &&
           (file->text ? archive_write_data(archive, file->text, (size_t)size) == size
                       : write_image(archive, file));
}

bool bundle_write(const char *path, BundleFiles files, GError **error)
{
    g_auto(OutputFile) output = {NULL};

    if (!output_file_open(&output, path, OUTPUT_IN_FOLDER, error)) {
        return false;
    }

    g_autoptr(Archive) archive = archive_write_new();
    bool ok = archive_write_add_filter_xz(archive) == ARCHIVE_OK &&
              archive_write_set_format_pax_restricted(archive) == ARCHIVE_OK &&
              archive_write_open_fd(archive, output.fd) == ARCHIVE_OK;

    EACH(file, files) {
        ok = ok && write_file(archive, file);
    }
    if (!ok || archive_write_close(archive) != ARCHIVE_OK) {
        const char *reason = archive_error_string(archive);

        return fail_tool(error, "cannot write %s: %s", path, reason ? reason : g_strerror(errno));
    }
    return output_file_finish(&output, error);
}
