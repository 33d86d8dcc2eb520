/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/contents.h"

#include "model/content-file.h"
#include "protocol/agent.h"

#include <fcntl.h>

struct Contents {
    GMutex lock;
    char *path;
    ContentFile file;
    int failure;
};

Contents *contents_open(const char *path, const char *trace, bool writeable, GError **error)
{
    g_autoptr(Contents) contents = g_new0(Contents, 1);

    contents->path = g_strdup(path ? path : g_get_tmp_dir());
    return content_file_open(&contents->file, path, trace, writeable, error)
               ? g_steal_pointer(&contents)
               : NULL;
}

void contents_free(Contents *contents)
{
    g_mutex_clear(&contents->lock);
    content_file_clear(&contents->file);
    g_free(contents->path);
    g_free(contents);
}

void contents_share(Contents *contents, const Trace *trace)
{
    ContentFile *file = &contents->file;

    if (file->may_share) {
        file->trace = file->trace < 0 ? fcntl(trace->fd, F_DUPFD_CLOEXEC, 0) : file->trace;
        file->index = trace_index_new(trace);
    }
}

Hash contents_add(Contents *contents, const void *bytes, size_t size)
{
    Hash hash = XXH3_128bits(bytes, size);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&contents->lock);

    if (!g_hash_table_contains(contents->file.records, &hash) &&
        !content_file_add(&contents->file, hash, bytes, size)) {
        contents->failure = errno;
    }
    return hash;
}

void contents_add_all(Contents *contents, Contents *from)
{
    GHashTableIter records;
    gpointer record;

    g_hash_table_iter_init(&records, from->file.records);
    while (g_hash_table_iter_next(&records, &record, NULL)) {
        size_t size;
        g_autofree void *bytes = contents_get(from, ((const Record *)record)->hash, &size);

        contents_add(contents, bytes, size);
    }
    contents->failure = contents->failure ? contents->failure : from->failure;
}

bool contents_check(const Contents *contents, GError **error)
{
    return !contents->failure ||
           fail_tool(error, "%s: %s", contents->path, g_strerror(contents->failure));
}

static const Record *find(Contents *contents, const Hash *hash)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&contents->lock);
    const Record *record = hash ? g_hash_table_lookup(contents->file.records, hash) : NULL;

    if (!record) {
        contents->failure = ENODATA;
    }
    return record;
}

static void read_record(Contents *contents, const Record *record, void *to, size_t size,
                        uint64_t offset)
{
    if (!content_file_read(&contents->file, record, to, size, offset)) {
        contents->failure = errno;
    }
}

void *contents_get(Contents *contents, Hash name, size_t *size)
{
    const Record *record = find(contents, &name);
    void *bytes = record ? g_malloc0(record->size + 1) : NULL;

    *size = record ? record->size : 0;
    if (record) {
        read_record(contents, record, bytes, record->size, 0);
    }
    return bytes;
}

void contents_read(Contents *contents, Hash name, uint64_t offset, void *to, size_t size)
{
    const Record *record = find(contents, &name);

    memset(to, 0, size);
    if (record && offset < record->size) {
        read_record(contents, record, to, MIN(size, record->size - offset), offset);
    }
}

GArray *contents_pieces(Contents *contents, const char *name)
{
    Hash hash;
    const Record *list = find(contents, name && hash_parse(name, &hash) ? &hash : NULL);
    GArray *pieces = g_array_new(FALSE, TRUE, sizeof(Piece));

    if (list && list->size >= sizeof(Piece)) {
        g_array_set_size(pieces, (unsigned)(list->size / sizeof(Piece)));
        read_record(contents, list, pieces->data, pieces->len * sizeof(Piece), 0);
    }
    return pieces;
}

const Piece *pieces_from(const GArray *pieces, uint64_t offset)
{
    unsigned low = 0, high = pieces->len;

    while (low < high) {
        unsigned middle = low + (high - low) / 2;

        if (g_array_index(pieces, Piece, middle).offset < offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < pieces->len ? &g_array_index(pieces, Piece, low) : NULL;
}

/* Returns the first piece that ends after @offset. If there is none, its offset is UINT64_MAX. */
static Piece piece_from(Contents *contents, const Record *list, uint64_t offset)
{
    Piece found = {.offset = UINT64_MAX};

    for (uint64_t low = 0, high = list ? list->size / sizeof(Piece) : 0; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        Piece piece = {0};

        read_record(contents, list, &piece, sizeof piece, middle * sizeof piece);
        if (piece.offset / WIRE_CHUNK < offset / WIRE_CHUNK) {
            low = middle + 1;
        } else {
            found = piece;
            high = middle;
        }
    }
    return found;
}

static uint8_t *chunk_at(Contents *contents, const Piece *piece, uint64_t offset)
{
    uint8_t *chunk = g_malloc0(WIRE_CHUNK);
    const Record *record = piece->offset == offset ? find(contents, &piece->hash) : NULL;

    if (record) {
        read_record(contents, record, chunk, MIN(record->size, WIRE_CHUNK), 0);
    }
    return chunk;
}

uint64_t contents_compare(Contents *contents, const char *const names[2], uint64_t start,
                          uint64_t end, uint8_t bytes[2])
{
    const Record *lists[2];
    Hash hash;

    if (g_strcmp0(names[0], names[1]) == 0) {
        return end;
    }
    for (int i = 0; i < 2; i++) {
        lists[i] = !names[i] ? NULL : find(contents, hash_parse(names[i], &hash) ? &hash : NULL);
    }
    while (start < end) {
        Piece a = piece_from(contents, lists[0], start), b = piece_from(contents, lists[1], start);
        uint64_t offset = MIN(a.offset, b.offset);

        if (offset >= end) {
            break;
        }
        if (a.offset != b.offset || !XXH128_isEqual(a.hash, b.hash)) {
            g_autofree uint8_t *left = chunk_at(contents, &a, offset);
            g_autofree uint8_t *right = chunk_at(contents, &b, offset);

            for (uint64_t at = MAX(start, offset); at < MIN(end, offset + WIRE_CHUNK); at++) {
                bytes[0] = left[at - offset];
                bytes[1] = right[at - offset];
                if (bytes[0] != bytes[1]) {
                    return at;
                }
            }
        }
        start = offset - offset % WIRE_CHUNK + WIRE_CHUNK;
    }
    return end;
}

uint64_t contents_compare_bytes(Contents *contents, const char *name, uint64_t start, uint64_t end,
                                Hash bytes, uint64_t skip)
{
    Hash hash;
    const Record *list = find(contents, hash_parse(name, &hash) ? &hash : NULL),
                 *given = find(contents, &bytes);

    while (start < end && given) {
        uint64_t within = start % WIRE_CHUNK, size = MIN(end - start, WIRE_CHUNK - within);
        g_autofree uint8_t *left = g_malloc0(2 * size);
        Piece piece = piece_from(contents, list, start);
        const Record *record = piece.offset == start - within ? find(contents, &piece.hash) : NULL;

        if (record && record->size > within) {
            read_record(contents, record, left, MIN(size, record->size - within), within);
        }
        read_record(contents, given, left + size, size, skip);
        for (uint64_t i = 0; i < size; i++) {
            if (left[i] != left[size + i]) {
                return start + i;
            }
        }
        start += size;
        skip += size;
    }
    return end;
}
