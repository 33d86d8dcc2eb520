/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The file of a trace: a header that begins with "PCTRACE\n", and a record for each event, all
 * little-endian. In version 2, which is only for other media than plain NVMe, a Medium follows the
 * header.
 *
 * - kind: 1 a submission, 2 a completion, 3 a mark
 * - code: an opcode of protocol/device.h; or the mark m for the mount, 0 for the end of set-up, u
 *   for the unmount, c for a checkpoint, y for the return of a program's own sync, s for the start
 *   of a call that changes something
 * - status: NVMe's, in a completion; 0 is success
 *
 * Sizes and offsets are in bytes, and of one device. A deallocate of several ranges is one command
 * for each.
 */
#pragma once

#include "model/trace.h"

#define TRACE_MAGIC "PCTRACE\n"
/* With the second, a Medium follows the header. A trace of plain NVMe has the first. */
enum { TRACE_VERSION = 1, TRACE_VERSION_WITH_MEDIUM };

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t sector_size;
    uint64_t disk_size;
    uint64_t event_count;
} TraceHeader;

/* The submission of a write is followed by its data. */
typedef struct {
    uint8_t kind;
    uint8_t code; /* the opcode, or the mark */
    uint8_t fua;
    uint8_t hasty;
    uint8_t queue, device;
    uint16_t status;
    uint64_t value; /* the index of the command that completes, or else its line in the test */
    uint64_t offset, length;
} TraceRecord;

G_STATIC_ASSERT(sizeof(TraceHeader) == 32 && sizeof(TraceRecord) == 32 && sizeof(Medium) == 16);
G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);

Trace *trace_load(const char *path, GError **error);

typedef struct TraceWriter TraceWriter;

/* With no @path, the file has no name and lasts as long as the trace. */
TraceWriter *trace_writer_new(const char *path, uint64_t disk_size, uint32_t sector_size,
                              GError **error);

/* Comes before the first event, if at all. */
void trace_writer_set_medium(TraceWriter *writer, const Medium *medium);

/* Takes the opcode, device, range, queue, line and flags of @command. Returns its index. */
uint32_t trace_writer_submit(TraceWriter *writer, const Command *command, const void *data);

void trace_writer_complete(TraceWriter *writer, uint32_t index, uint16_t status);
void trace_writer_mark(TraceWriter *writer, char mark, uint32_t line);

/* Returns the trace, or any failure to write since the start. The file is not synced. */
Trace *trace_writer_finish(TraceWriter *writer, GError **error);

void trace_writer_free(TraceWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceWriter, trace_writer_free)
