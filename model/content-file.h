/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The file behind a job's contents: records of bytes, by their hashes. docs/formats.md describes
 * it. Private to contents.c, which locks it. A failure leaves its reason in errno.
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
