/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Raw flash has no cache, so only the operation that the power cut interrupts is in doubt. Its
 * parts are the stages that it goes through, and a later one may overwrite an earlier.
 */
#include "imagegen/medium.h"

#define NOISE (SOURCE_PATTERN + PATTERN_NOISE)
#define ERASED (SOURCE_PATTERN + PATTERN_ERASED)

static void find_durable(const Trace *trace, uint32_t *durable)
{
    for (uint32_t i = 0; i < trace->commands->len; i++) {
        const Command *command = trace_command(trace, i);

        durable[i] = medium_is_flash(command->medium) ? command->complete : durable[i];
    }
}

static uint64_t pick(const Part *stages, uint64_t count, uint64_t index, Part *part)
{
    *part = stages[MIN(index, count - 1)];
    return count;
}

/* A page is unreadable just before it is done, and a block as soon as its erasing has begun. */
static uint64_t tear_nand(const Command *write, Cut cut, uint64_t index, Part *part)
{
    uint64_t half = write->length / 2;

    if (write->opcode == FLASH_ERASE) {
        return pick((Part[]){{0, write->length, NOISE}, {0, half, ERASED}, {half, half, ERASED}}, 3,
                    index, part);
    }
    uint64_t pieces = part_of_even(write, cut, 0, part);
    part_of_even(write, cut, MIN(index, pieces - 1), part);
    part->source = index == pieces - 1 ? NOISE : part->source;
    return pieces + 1;
}

/* NOR clears all bits of a block, from its end, before it sets them. */
static uint64_t tear_nor(const Command *write, Cut cut, uint64_t index, Part *part)
{
    uint64_t half = write->length / 2;

    return write->opcode != FLASH_ERASE ? part_of_even(write, cut, index, part)
                                        : pick((Part[]){{half, half, SOURCE_ZEROES},
                                                        {0, half, SOURCE_ZEROES},
                                                        {0, half, ERASED},
                                                        {half, half, ERASED}},
                                               4, index, part);
}

const MediumRules nand_rules = {NAND_PAGE / 2, NAND_PAGE / 4, find_durable, tear_nand},
                  nor_rules = {NOR_BUFFER / 4, 1, find_durable, tear_nor};
