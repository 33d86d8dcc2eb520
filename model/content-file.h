/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The file behind a job's contents, version 2. Private to contents.c, which locks it. A failure
 * leaves its reason in errno.
 *
 * It holds the bytes that a history refers to. It begins with `PCCONT2\n`. Each record after that
 * has an XXH3-128 hash with its low half first, a size (u64), the position of the bytes (u64), and
 * the bytes. Bytes that the trace has are not stored again. Then the position has its top bit set,
 * and the rest of it counts the stretches that follow, each a position and a size (u64). A stretch
 * whose position has the top bit set is in the job's `trace`, and the bytes of the others end the
 * record. Version 1, `PCCONT1\n`, has no stretches.
 *
 * The `content` of a file is the hash of a record that lists its pieces. That list has an offset
 * (u64) and a hash for each aligned 64 KiB of the file that is not all zeroes.
 */
#pragma once

#include "common/hash.h"
#include "model/trace-index.h"

/* Bytes of this file or, with IN_TRACE in the position, of the trace's. */
typedef struct {
    uint64_t position, size;
} Stretch;

typedef struct {
    Hash hash;
    uint64_t size;
    uint64_t count;
    Stretch stretches[];
} Record;

typedef struct {
    int fd, trace;
    bool may_share; /* as one of version 1 may not */
    uint64_t end;
    GHashTable *records;
    TraceIndex *index; /* or NULL */
} ContentFile;

/* As contents_open(). It must be cleared even if this fails. */
bool content_file_open(ContentFile *file, const char *path, const char *trace, bool writeable,
                       GError **error);
void content_file_clear(ContentFile *file);

bool content_file_add(ContentFile *file, Hash hash, const uint8_t *bytes, uint64_t size);
bool content_file_read(const ContentFile *file, const Record *record, uint8_t *to, uint64_t size,
                       uint64_t offset);
