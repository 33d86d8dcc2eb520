/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/content-file.h"

#include "common/error.h"
#include "common/file.h"

#include <fcntl.h>

#define MAGIC "PCCONT2\n"
#define FIRST_MAGIC "PCCONT1\n"
#define MAX_STORED (64ULL << 30)
#define IN_TRACE (1ULL << 63)

/* Is followed by the bytes; or by so many stretches, and then the bytes of those that are here. */
typedef struct {
    Hash hash;
    uint64_t size;
    uint64_t position; /* of the bytes; or IN_TRACE and that number */
} Head;

bool content_file_read(const ContentFile *file, const Record *record, uint8_t *to, uint64_t size,
                       uint64_t offset)
{
    for (const Stretch *at = record->stretches; size && at < record->stretches + record->count;
         at++) {
        uint64_t skipped = MIN(offset, at->size), length = MIN(size, at->size - skipped);

        if (!file_read_at(at->position & IN_TRACE ? file->trace : file->fd, to, length,
                          (at->position & ~IN_TRACE) + skipped)) {
            return false;
        }
        offset -= skipped;
        to += length;
        size -= length;
    }
    return true;
}

/* A power cut may have kept a record's head and lost its bytes. */
static bool is_whole(const ContentFile *file, const Record *record)
{
    g_autofree void *bytes = g_try_malloc(record->size + 1);

    return bytes && content_file_read(file, record, bytes, record->size, 0) &&
           XXH128_isEqual(XXH3_128bits(bytes, record->size), record->hash);
}

static Record *record_new(const Head *head, uint64_t count)
{
    Record *record = g_malloc(sizeof *record + count * sizeof(Stretch));

    *record = (Record){head->hash, head->size, count};
    return record;
}

/* Returns the record at @position, and moves that behind it; or NULL if it is cut short. */
static Record *read_record(const ContentFile *file, uint64_t size, uint64_t *position)
{
    uint64_t total = 0, trace_size = file_size(file->trace);
    Head head;

    if (!file_read_at(file->fd, &head, sizeof head, *position)) {
        return NULL;
    }
    *position += sizeof head;

    uint64_t listed = head.position & IN_TRACE ? head.position & ~IN_TRACE : 0;
    g_autofree Record *record =
        listed <= (size - *position) / sizeof(Stretch) ? record_new(&head, MAX(listed, 1)) : NULL;

    if (!record) {
        return NULL;
    }
    *record->stretches = (Stretch){head.position, head.size};
    if (!file_read_at(file->fd, record->stretches, listed * sizeof(Stretch), *position)) {
        return NULL;
    }
    *position += listed * sizeof(Stretch);
    for (const Stretch *at = record->stretches; at < record->stretches + record->count; at++) {
        bool is_here = !(at->position & IN_TRACE);

        if (is_here ? at->position != *position || at->size > size - *position
                    : at->size > trace_size) {
            return NULL;
        }
        *position += is_here ? at->size : 0;
        total += at->size;
    }
    return total == head.size && total <= MAX_STORED ? g_steal_pointer(&record) : NULL;
}

/* What an interruption has cut short is dropped. */
static bool read_records(ContentFile *file, bool writeable)
{
    uint64_t size = file_size(file->fd), position = file->end;

    for (;; file->end = position) {
        g_autofree Record *record = read_record(file, size, &position);

        if (!record || (writeable && !is_whole(file, record))) {
            return !writeable || file->end == size || ftruncate(file->fd, (off_t)file->end) == 0;
        }
        g_hash_table_add(file->records, g_steal_pointer(&record));
    }
}

bool content_file_open(ContentFile *file, const char *path, const char *trace, bool writeable,
                       GError **error)
{
    char magic[8] = MAGIC;

    *file = (ContentFile){.trace = trace ? open(trace, O_RDONLY | O_CLOEXEC) : -1,
                          .end = sizeof magic,
                          .records = hash_table_new(NULL)};
    file->fd = path ? open(path, (writeable ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0644)
                    : file_anonymous(MAX_STORED, NULL);
    path = path ? path : g_get_tmp_dir();
    if (file->fd < 0 ||
        (!file_size(file->fd) && writeable && !file_write_at(file->fd, magic, sizeof magic, 0))) {
        return fail_errno(error, "cannot open %s", path);
    }

    bool has_magic = file_read_at(file->fd, magic, sizeof magic, 0);

    file->may_share = memcmp(magic, MAGIC, sizeof magic) == 0;
    if (!has_magic || (!file->may_share && memcmp(magic, FIRST_MAGIC, sizeof magic) != 0)) {
        return fail_input(
            error, "%s: is no store of contents that this powercut reads; trace the test again",
            path);
    }
    if (trace && file->trace < 0 && file->may_share && file_size(file->fd) > sizeof magic) {
        return fail_input(error, "%s: cannot be read; trace the test again", trace);
    }
    return read_records(file, writeable) || fail_errno(error, "cannot write %s", path);
}

void content_file_clear(ContentFile *file)
{
    g_auto(Fd) fd = file->fd, trace = file->trace;

    g_hash_table_unref(file->records);
    g_clear_pointer(&file->index, trace_index_free);
}

/* The position of one that is not in the trace is left as its place among @bytes. */
static GArray *divide(const TraceIndex *index, const uint8_t *bytes, uint64_t size)
{
    GArray *stretches = g_array_new(FALSE, FALSE, sizeof(Stretch));

    for (uint64_t done = 0; done < size || !stretches->len;) {
        SharedBytes shared =
            index ? trace_index_find(index, bytes, done, size) : (SharedBytes){size, 0, 0};

        g_array_append_vals(stretches, &(Stretch){done, shared.at - done},
                            shared.at > done || !size);
        g_array_append_vals(stretches, &(Stretch){shared.position | IN_TRACE, shared.size},
                            shared.size > 0);
        done = shared.at + shared.size;
    }
    return stretches;
}

bool content_file_add(ContentFile *file, Hash hash, const uint8_t *bytes, uint64_t size)
{
    g_autoptr(GArray) stretches = divide(file->index, bytes, size);
    bool is_plain = stretches->len == 1 && !g_array_index(stretches, Stretch, 0).position;
    uint64_t list = file->end + sizeof(Head),
             list_size = is_plain ? 0 : stretches->len * sizeof(Stretch), end = list + list_size;
    Head head = {hash, size, is_plain ? end : IN_TRACE | stretches->len};

    errno = EFBIG;
    if (end + size > MAX_STORED) {
        return false;
    }
    EACH_IN(Stretch, stretch, stretches) {
        if (stretch->position & IN_TRACE) {
            continue;
        }
        if (size && !file_write_at(file->fd, bytes + stretch->position, stretch->size, end)) {
            return false;
        }
        stretch->position = end;
        end += stretch->size;
    }
    if (!file_write_at(file->fd, stretches->data, list_size, list) ||
        !file_write_at(file->fd, &head, sizeof head, file->end)) {
        return false;
    }

    Record *record = record_new(&head, stretches->len);

    memcpy(record->stretches, stretches->data, stretches->len * sizeof(Stretch));
    g_hash_table_add(file->records, record);
    file->end = end;
    return true;
}
