/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns the agent's records of an inode into an entry. */
#pragma once

#include "model/contents.h"
#include "model/observation.h"
#include "protocol/agent.h"

typedef struct DumpReader DumpReader;

/* Gets each entry once it is complete. It has a path only if it comes from a walk. */
typedef void EntryHandler(void *data, const Entry *entry, const WireInode *inode);

/* The reader, and all that it yields, is in @arena. */
DumpReader *dump_reader_new(Arena *arena, Contents *contents, EntryHandler *handler, void *data);

typedef enum { DUMP_TAKEN, DUMP_MALFORMED, DUMP_NOT_MINE } DumpVerdict;

/* Takes any record. One that is not about the current entry completes that. */
DumpVerdict dump_reader_take(DumpReader *reader, ReplyType type, const uint8_t *bytes, size_t size);

typedef LIST(Complaint) DumpProblems;

DumpProblems dump_reader_problems(const DumpReader *reader);
