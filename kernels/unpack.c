/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/unpack.h"

#include "common/file.h"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>

#define MAX_UNPACKED (1U << 30)
#define PIECE 65536

typedef struct archive Reader;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, archive_read_free)

static Reader *reader_new(int (*support_format)(Reader *))
{
    Reader *reader = archive_read_new();

    archive_read_support_filter_all(reader);
    support_format(reader);
    return reader;
}

static const char *reason(Reader *reader)
{
    return archive_error_string(reader) ? archive_error_string(reader) : "it ends early";
}

GBytes *unpack_bytes(const void *bytes, size_t size, GError **error)
{
    g_autoptr(Reader) reader = reader_new(archive_read_support_format_raw);
    g_autoptr(GByteArray) result = g_byte_array_new();
    struct archive_entry *entry;
    uint8_t piece[PIECE];
    la_ssize_t got = -1;

    if (archive_read_open_memory(reader, bytes, size) == ARCHIVE_OK &&
        archive_read_next_header(reader, &entry) == ARCHIVE_OK) {
        while (result->len < MAX_UNPACKED &&
               (got = archive_read_data(reader, piece, sizeof piece)) > 0) {
            g_byte_array_append(result, piece, (guint)got);
        }
    }
    if (got != 0) {
        fail_input(error, "cannot decompress: %s", reason(reader));
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&result));
}

GBytes *unpack_file(const char *path, GError **error)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, error);
    GBytes *bytes =
        file ? unpack_bytes(g_mapped_file_get_contents(file), g_mapped_file_get_length(file), error)
             : NULL;

    if (file && !bytes) {
        g_prefix_error(error, "%s: ", path);
    }
    return bytes;
}

typedef struct {
    Reader *outer;
    char piece[PIECE];
} Member;

static la_ssize_t read_member(Reader *inner G_GNUC_UNUSED, void *data, const void **piece)
{
    Member *member = data;

    *piece = member->piece;
    return archive_read_data(member->outer, member->piece, sizeof member->piece);
}

static bool extract_file(Reader *tar, const char *folder, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *parent = g_path_get_dirname(path);
    g_auto(Fd) fd = g_mkdir_with_parents(parent, 0755)
                        ? -1
                        : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);

    if (fd < 0) {
        return fail_errno(error, "cannot write %s", path);
    }
    return archive_read_data_into_fd(tar, fd) == ARCHIVE_OK ||
           fail_tool(error, "cannot unpack %s: %s", path, reason(tar));
}

bool unpack_deb(const char *deb, const char *folder, bool (*wanted)(const char *path),
                GError **error)
{
    g_autoptr(Reader) outer = reader_new(archive_read_support_format_ar);
    g_autoptr(Reader) tar = reader_new(archive_read_support_format_tar);
    Member member = {.outer = outer};
    struct archive_entry *entry;
    int status = archive_read_open_filename(outer, deb, PIECE);

    while (status == ARCHIVE_OK &&
           (status = archive_read_next_header(outer, &entry)) == ARCHIVE_OK &&
           !g_str_has_prefix(archive_entry_pathname(entry), "data.tar")) {
    }
    if (status != ARCHIVE_OK ||
        archive_read_open(tar, &member, NULL, read_member, NULL) != ARCHIVE_OK) {
        return fail_input(error, "%s: is no Debian package, or is cut short", deb);
    }
    while ((status = archive_read_next_header(tar, &entry)) == ARCHIVE_OK) {
        const char *name = archive_entry_pathname(entry);

        name += g_str_has_prefix(name, "./") ? 2 : 0;
        if (archive_entry_filetype(entry) == AE_IFREG && !strstr(name, "..") && wanted(name) &&
            !extract_file(tar, folder, name, error)) {
            return false;
        }
    }
    return status == ARCHIVE_EOF || fail_input(error, "%s: is damaged: %s", deb, reason(tar));
}

static bool copy_entries(struct archive *from, struct archive *to)
{
    struct archive_entry *entry;
    char bytes[65536];
    la_ssize_t size = 0;
    int status;

    while (size == 0 && (status = archive_read_next_header(from, &entry)) != ARCHIVE_EOF) {
        if (status < ARCHIVE_WARN || archive_write_header(to, entry) < ARCHIVE_WARN) {
            return false;
        }
        while ((size = archive_read_data(from, bytes, sizeof bytes)) > 0 &&
               archive_write_data(to, bytes, (size_t)size) == size) {
        }
    }
    return size == 0 && archive_write_close(to) == ARCHIVE_OK;
}

bool unpack_to_tar(const char *path, const char *tar, GError **error)
{
    struct archive *from = archive_read_new(), *to = archive_write_new();

    archive_read_support_filter_all(from);
    archive_read_support_format_tar(from);
    archive_read_support_format_zip(from);
    archive_read_support_format_cpio(from);
    archive_write_set_format_pax(to);
    bool ok = archive_read_open_filename(from, path, 65536) == ARCHIVE_OK &&
              archive_write_open_filename(to, tar) == ARCHIVE_OK && copy_entries(from, to);
    if (!ok && archive_error_string(from)) {
        fail_input(error, "%s: %s; give a folder, or a tar, zip or cpio file", path,
                   archive_error_string(from));
    } else if (!ok) {
        fail_tool(error, "cannot write %s: %s", tar, archive_error_string(to));
    }
    archive_read_free(from);
    archive_write_free(to);
    return ok;
}
