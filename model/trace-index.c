/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each sector is known by its first bytes, so a search need not know where a sector would begin. */
#include "model/trace-index.h"

#include "common/file.h"

#include <fcntl.h>

#define SECTOR 512UL
#define KEY 64UL
#define PIECE 65536UL

/* Where a sector's worth of places has given nothing, the search leaps. */
#define LEAP 3584UL

struct TraceIndex {
    int fd;
    uint64_t size;
    GHashTable *positions; /* by key */
};

static gpointer key_of(const uint8_t *bytes)
{
    return GUINT_TO_POINTER((unsigned)XXH3_64bits(bytes, KEY));
}

TraceIndex *trace_index_new(const Trace *trace)
{
    TraceIndex index = {fcntl(trace->fd, F_DUPFD_CLOEXEC, 0), file_size(trace->fd),
                        g_hash_table_new(NULL, NULL)};
    g_autofree uint8_t *piece = g_malloc(PIECE);

    EACH_IN(const Command, command, trace->commands) {
        for (uint64_t at = 0; command_has_bytes(command) && at < command->length; at += PIECE) {
            uint64_t size = MIN(PIECE, command->length - at);

            size *= file_read_at(index.fd, piece, size, command->data + at);
            for (uint64_t sector = 0; sector + KEY <= size; sector += SECTOR) {
                /* A tail that grows is written again and again, and the last has the most. */
                g_hash_table_insert(index.positions, key_of(piece + sector),
                                    GSIZE_TO_POINTER(command->data + at + sector));
            }
        }
    }
    return g_memdup2(&index, sizeof index);
}

void trace_index_free(TraceIndex *index)
{
    g_auto(Fd) fd = index->fd;

    g_hash_table_unref(index->positions);
    g_free(index);
}

/* Returns how many of @size @bytes the file has from @position on. */
static uint64_t same_after(const TraceIndex *index, uint64_t position, const uint8_t *bytes,
                           uint64_t size)
{
    uint8_t piece[PIECE];
    uint64_t same = 0;

    size = MIN(size, index->size - position);
    for (uint64_t step = SECTOR; same < size; step = MIN(8 * step, PIECE)) {
        uint64_t length = MIN(step, size - same), start = same;

        if (!file_read_at(index->fd, piece, length, position + same)) {
            break;
        }
        same += memcmp(piece, bytes + start, length) == 0 ? length : 0;
        while (same < start + length && piece[same - start] == bytes[same]) {
            same++;
        }
        if (same < start + length) {
            break;
        }
    }
    return same;
}

/* The same for up to @size that come before both. */
static uint64_t same_before(const TraceIndex *index, uint64_t position, const uint8_t *bytes,
                            uint64_t size)
{
    uint8_t piece[SECTOR + LEAP];
    uint64_t same = 0;

    size = MIN(MIN(size, position), sizeof piece);
    size *= file_read_at(index->fd, piece, size, position - size);
    while (same < size && piece[size - 1 - same] == *(bytes - 1 - same)) {
        same++;
    }
    return same;
}

SharedBytes trace_index_find(const TraceIndex *index, const uint8_t *bytes, uint64_t from,
                             uint64_t size)
{
    for (uint64_t at = from, tried = 0; at + KEY <= size; at += ++tried % SECTOR ? 1 : 1 + LEAP) {
        uint64_t position =
            GPOINTER_TO_SIZE(g_hash_table_lookup(index->positions, key_of(bytes + at)));
        uint64_t after = position ? same_after(index, position, bytes + at, size - at) : 0;

        if (after >= KEY) {
            uint64_t before = same_before(index, position, bytes + at, at - from);

            return (SharedBytes){at - before, position - before, before + after};
        }
    }
    return (SharedBytes){size, 0, 0};
}
