/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that a history tells of one file's bytes, in one form, by the chunks that it bears on. */
#pragma once

#include "model/contents.h"
#include "model/history.h"
#include "protocol/agent.h"

typedef struct {
    uint32_t position; /* first, for count_up_to() */
    enum {
        DEED_UNKNOWN, /* may have left anything */
        DEED_NOTHING, /* left what the next deeds saw */
        DEED_ZEROES,
        DEED_BYTES,
    } kind;
    bool seen; /* it is what the file was seen to hold, and no change */
    uint64_t start, end;
    Hash data; /* names the bytes from the start on; after their end come zeroes */
} Deed;

typedef struct Deeds Deeds;

Deeds *deeds_new(const Node *node, Contents *contents);
void deeds_free(Deeds *deeds);

/* Returns those in the chunk at @offset, by position. The first, at 0, is the file's birth. */
const GArray *deeds_in_chunk(Deeds *deeds, uint64_t offset);

/* Returns the first chunk from @offset on in which a deed has bytes, or UINT64_MAX. */
uint64_t deeds_next_data(const Deeds *deeds, uint64_t offset);

void deed_read(const Deed *deed, Contents *contents, uint64_t offset, uint8_t *to, size_t size);
