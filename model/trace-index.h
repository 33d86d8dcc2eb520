/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds bytes among those that a trace has written. */
#pragma once

#include "model/trace.h"

typedef struct TraceIndex TraceIndex;

/* @size bytes, which are @at those that were asked for and at @position in the trace's file. */
typedef struct {
    uint64_t at, position, size;
} SharedBytes;

/* It does not need @trace to last. */
TraceIndex *trace_index_new(const Trace *trace);
void trace_index_free(TraceIndex *index);

/*
 * Returns the first stretch from @from on that the trace has too; its size is 0 if there is none.
 * One that is shorter than a few sectors may be passed over.
 */
SharedBytes trace_index_find(const TraceIndex *index, const uint8_t *bytes, uint64_t from,
                             uint64_t size);
