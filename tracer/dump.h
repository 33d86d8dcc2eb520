/* Turns the agent's records of an inode into an entry: the JSON object that trees are made of. */
#pragma once

#include "common/json.h"
#include "guest/initramfs/protocol.h"
#include "model/contents.h"

typedef struct DumpReader DumpReader;

/* Gets each entry once it is complete. It has a "path" only if it comes from a walk. */
typedef void EntryHandler(void *data, json_t *entry, const WireInode *inode);

DumpReader *dump_reader_new(Contents *contents, EntryHandler *handler, void *data);
void dump_reader_free(DumpReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DumpReader, dump_reader_free)

typedef enum { DUMP_TAKEN, DUMP_MALFORMED, DUMP_NOT_MINE } DumpVerdict;

/* Takes any record. One that is not about the current entry completes that. */
DumpVerdict dump_reader_take(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size);

/* The problems that the dump met: objects with "path" and "found". */
json_t *dump_reader_problems(const DumpReader *reader);
