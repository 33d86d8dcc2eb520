/* The layout of a trace file, which is little-endian. */
#pragma once

#include <glib.h>
#include <stdint.h>

#define TRACE_MAGIC "PCTRACE\n"
#define TRACE_VERSION 1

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
    uint16_t queue;
    uint16_t status;
    uint64_t value; /* the index of the command that completes, or else its line in the test */
    uint64_t offset, length;
} TraceRecord;

G_STATIC_ASSERT(sizeof(TraceHeader) == 32 && sizeof(TraceRecord) == 32);
G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);
