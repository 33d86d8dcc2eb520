/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The content of the files that a job has seen, each piece stored once, in a file. A content is
 * named by the hash of its list of pieces. It has no size: all that is not in a piece is zero.
 * Safe for several threads.
 */
#pragma once

#include "common/error.h"
#include "common/hash.h"
#include "model/trace.h"

typedef struct Contents Contents;

typedef struct {
    uint64_t offset; /* a multiple of WIRE_CHUNK */
    Hash hash;
} Piece;

/*
 * One that is @writeable is made if need be. With no @path it has no name, and does not last.
 * @trace is the path of the trace that it shares bytes with, or NULL.
 */
Contents *contents_open(const char *path, const char *trace, bool writeable, GError **error);
void contents_free(Contents *contents);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Contents, contents_free)

/* From now on, bytes that @trace has are not stored again. Call it once, before any thread. */
void contents_share(Contents *contents, const Trace *trace);

/* Stores a piece's bytes, or a list of pieces, and returns their name. */
Hash contents_add(Contents *contents, const void *bytes, size_t size);
void contents_add_all(Contents *contents, Contents *from);

/* Returns a copy of what was stored under @name, or NULL. */
void *contents_get(Contents *contents, Hash name, size_t *size);

/* Reads a part of that. Beyond its end come zeroes. */
void contents_read(Contents *contents, Hash name, uint64_t offset, void *to, size_t size);

/* Returns the pieces of the content @name. */
GArray *contents_pieces(Contents *contents, const char *name);

/* Returns the first of @pieces from @offset on, or NULL. */
const Piece *pieces_from(const GArray *pieces, uint64_t offset);

/* Reports any failure to write or read since the start. */
bool contents_check(const Contents *contents, GError **error);

/*
 * Returns the first offset in [@start, @end) at which two contents differ, or @end. @bytes gets
 * the byte that each has there. A name that is NULL stands for zeroes.
 */
uint64_t contents_compare(Contents *contents, const char *const names[2], uint64_t start,
                          uint64_t end, uint8_t bytes[2]);

/* The same for a content and the stored @bytes, of which number @skip is laid at @start. */
uint64_t contents_compare_bytes(Contents *contents, const char *name, uint64_t start, uint64_t end,
                                Hash bytes, uint64_t skip);
