/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Persistent memory: a store is durable once its line is flushed, and a fence has followed. */
#include "imagegen/medium.h"

#define ATOMIC_STORE 8

/* @due has for each line the instant at which a flush that is yet to come makes it durable. */
static uint32_t last_due(GHashTable *due, uint64_t first, uint64_t end)
{
    uint32_t last = 0;

    for (uint64_t line = first; line < end && last != NEVER; line++) {
        uint32_t instant = GPOINTER_TO_UINT(g_hash_table_lookup(due, GSIZE_TO_POINTER(line)));

        last = MAX(last, instant ? instant : NEVER);
    }
    return last;
}

static void note_flush(GHashTable *due, uint64_t first, uint64_t end, uint32_t instant)
{
    for (uint64_t line = first; line < end; line++) {
        g_hash_table_insert(due, GSIZE_TO_POINTER(line),
                            GUINT_TO_POINTER(MIN(instant, last_due(due, line, line + 1))));
    }
}

static void find_durable(const Trace *trace, uint32_t *durable)
{
    g_autoptr(GHashTable) due = g_hash_table_new(NULL, NULL);
    uint32_t fence = NEVER;

    for (uint32_t i = trace->commands->len;
         i-- && trace_command(trace, i)->submit > trace->start;) {
        const Command *command = trace_command(trace, i);
        uint64_t first = command->offset / CACHE_LINE,
                 end = (command->offset + command->length + CACHE_LINE - 1) / CACHE_LINE;

        if (command->opcode == PMEM_FENCE) {
            fence = command->complete;
        } else if (command->opcode == PMEM_WRITE_BACK || command->opcode == PMEM_EVICT) {
            note_flush(due, first, end, command->opcode == PMEM_EVICT ? command->complete : fence);
        } else if (command->opcode == PMEM_STORE) {
            durable[i] = last_due(due, first, end);
        } else if (command->opcode == PMEM_STREAM) {
            durable[i] = fence;
        }
    }
}

const MediumRules pmem_rules = {CACHE_LINE, ATOMIC_STORE, .find_durable = find_durable};
