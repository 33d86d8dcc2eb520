/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/shape.h"

#include "common/hash.h"

/* All that counts of one operation. Numbers count only by their order of magnitude. */
typedef struct {
    uint8_t kinds[3]; /* its own, and those of the last two that changed something */
    uint8_t writes, sectors, flushes, fuas;
} Outline;

static Outline outline_of(const Trace *trace, uint32_t line)
{
    unsigned writes = 0, flushes = 0, fuas = 0;
    uint64_t bytes = 0;

    EACH_IN(const Command, command, trace->commands) {
        if (command->line == line && command->submit > trace->start &&
            command->submit < trace->end) {
            writes += command->write_id != 0;
            bytes += command->write_id ? command->length : 0;
            flushes += command->opcode == NVME_FLUSH;
            fuas += command->fua;
        }
    }
    return (Outline){.writes = (uint8_t)g_bit_storage(writes * 2UL),
                     (uint8_t)(g_bit_storage(bytes >> 9) / 3),
                     (uint8_t)MIN(flushes, 3),
                     (uint8_t)MIN(fuas, 2)};
}

void shape_add(Reach *reach, const Trace *trace, const Workload *workload)
{
    uint8_t before[2] = {OP_COUNT, OP_COUNT};

    for (unsigned i = workload->setup_count; i < workload->operations->len; i++) {
        const Operation *op = workload_at(workload, i);

        if (operations[op->kind].persists) {
            Outline outline = outline_of(trace, op->line);

            memcpy(outline.kinds, (uint8_t[]){(uint8_t)op->kind, before[0], before[1]},
                   sizeof outline.kinds);
            g_array_append_vals(
                reach, &(Trait){trait_new(TRAIT_SHAPE, XXH3_64bits(&outline, sizeof outline))}, 1);
            before[0] = before[1] = OP_COUNT;
        } else if (op->kind != OP_CLOSE && op->kind != OP_MAYFAIL) {
            before[1] = before[0];
            before[0] = (uint8_t)op->kind;
        }
    }
}
