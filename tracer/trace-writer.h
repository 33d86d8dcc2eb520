/* Writes a trace file, event by event. */
#pragma once

#include "tracer/trace.h"

typedef struct TraceWriter TraceWriter;

TraceWriter *trace_writer_new(const char *path, uint64_t disk_size, uint32_t sector_size,
                              GError **error);

/* Takes the opcode, range, queue, line and flags of @command. Returns its index. */
uint32_t trace_writer_submit(TraceWriter *writer, const Command *command, const void *data);

void trace_writer_complete(TraceWriter *writer, uint32_t index, uint16_t status);
void trace_writer_mark(TraceWriter *writer, char mark, uint32_t line);

/* Reports any failure to write since the start. Until then the file is no valid trace. */
bool trace_writer_finish(TraceWriter *writer, GError **error);

void trace_writer_free(TraceWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceWriter, trace_writer_free)
