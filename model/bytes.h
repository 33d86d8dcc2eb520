/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The values that each byte of a file has had, worked out from the history's events. */
#pragma once

#include "model/contents.h"
#include "model/history.h"

typedef struct Bytes Bytes;

/* Remembers what it works out, so the history must not grow meanwhile. For one thread. */
Bytes *bytes_new(Contents *contents);
void bytes_free(Bytes *bytes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bytes, bytes_free)

/* From when on the values of some bytes count. */
typedef struct {
    uint64_t start, end;
    const Checkpoint *promise; /* NULL: from the file's birth */
    uint32_t settled; /* the position by which the calls that overlapped the promise had ended */
    bool loose;       /* a byte that was ever zero may be anything */
} Floor;

typedef struct {
    const Checkpoint *promise; /* of its floor */
    uint64_t at;
    uint8_t expected, found;
} Misfit;

/*
 * Whether each byte of @content within the @floors, which are in order, is one that @node held
 * there at some time from its floor to the position @ceiling. If not, @misfit is one that is not.
 */
bool bytes_fit(Bytes *bytes, const Node *node, const char *content, const Floor *floors,
               size_t count, uint32_t ceiling, Misfit *misfit);
