/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A zoned drive has NVMe's cache for its writes. Resetting or finishing a zone bypasses that. */
#include "imagegen/medium.h"

#include <inttypes.h>
#include <string.h>

static bool manages(const Command *command)
{
    return command->opcode == ZONE_RESET || command->opcode == ZONE_FINISH;
}

static void find_durable(const Trace *trace, uint32_t *durable)
{
    for (uint32_t i = 0; i < trace->commands->len; i++) {
        const Command *command = trace_command(trace, i);

        durable[i] = manages(command) ? command->complete : durable[i];
    }
}

static uint64_t tear(const Command *write, Cut cut, uint64_t index, Part *part)
{
    *part = part_of_whole(write);
    return manages(write) ? 1 : part_of_even(write, cut, index, part);
}

const MediumRules zoned_rules = {.find_durable = find_durable, .tear = tear};

char *zones_take_out(int fd, Extent drive, uint64_t zone_size)
{
    static const char unwritten[ZONE_SECTOR], marker[ZONE_SECTOR] = ZONE_ZEROES;
    g_autoptr(GString) text = g_string_new(NULL);
    char sector[ZONE_SECTOR];

    for (uint64_t start = 0; start < drive.length; start += zone_size) {
        uint64_t pointer = start, end = drive.offset + start + zone_size;

        for (uint64_t at = end - zone_size; (at = file_next_data(fd, at, end)) < end;
             at += ZONE_SECTOR) {
            if (!file_read_at(fd, sector, ZONE_SECTOR, at) ||
                (memcmp(sector, marker, ZONE_SECTOR) == 0 && !file_zero(fd, at, ZONE_SECTOR))) {
                return NULL;
            }
            pointer = memcmp(sector, unwritten, ZONE_SECTOR) != 0 ? at - drive.offset + ZONE_SECTOR
                                                                  : pointer;
        }
        if (pointer > start) {
            g_string_append_printf(text, "%" PRIu64 " %" PRIu64 "\n", start, pointer);
        }
    }
    return g_string_free(g_steal_pointer(&text), FALSE);
}
