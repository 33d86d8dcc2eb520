/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/drive.h"

#include <string.h>

typedef struct {
    const DriveCommand *write;
    int from, to; /* sectors */
    bool must;
} Part;

typedef struct {
    const DriveTrace *trace;
    bool ignores_fua;
    int instant;
    Part parts[DRIVE_MAX_COMMANDS * DRIVE_SECTORS];
    int count;
    GHashTable *disks;
} Crash;

static bool is_done(const DriveCommand *command, int instant)
{
    return command->completed && command->completed <= instant;
}

static bool is_durable(const Crash *crash, const DriveCommand *write)
{
    if (write->faulted) {
        return false;
    }
    for (int i = 0; i < crash->trace->count; i++) {
        const DriveCommand *flush = &crash->trace->commands[i];

        if (!flush->is_flush || flush->failed || flush->faulted || !flush->completed ||
            flush->device != write->device) {
            continue;
        }
        if (crash->ignores_fua
                ? write->submitted < flush->submitted && flush->submitted <= crash->instant
                : is_done(write, flush->submitted) && is_done(flush, crash->instant)) {
            return true;
        }
    }
    return !crash->ignores_fua && write->fua && is_done(write, crash->instant);
}

static bool must_precede(const Crash *crash, const Part *a, const Part *b)
{
    if (crash->ignores_fua) {
        return (a->must || a->write->faulted) && a->write->submitted < b->write->submitted;
    }
    return is_done(a->write, b->write->submitted);
}

static void note_disk(const Crash *crash, const char *disk)
{
    uint64_t *instants = g_hash_table_lookup(crash->disks, disk);

    if (!instants) {
        instants = g_new0(uint64_t, 1);
        g_hash_table_insert(crash->disks, g_strdup(disk), instants);
    }
    *instants |= 1ULL << crash->instant;
}

static void try_orders(const Crash *crash, const char *disk, unsigned landed)
{
    bool complete = true;

    for (int i = 0; i < crash->count; i++) {
        const Part *part = &crash->parts[i];
        bool may_land = !(landed & 1U << i);
        char next[DRIVE_MAX_LETTERS + 1];

        complete &= !(may_land && part->must);
        for (int j = 0; j < crash->count; j++) {
            may_land &= !(landed & 1U << j && must_precede(crash, part, &crash->parts[j]));
        }
        if (may_land) {
            memcpy(next, disk, sizeof next);
            memcpy(&next[part->write->device * DRIVE_SECTORS + part->from],
                   part->write->data + part->from, (size_t)(part->to - part->from));
            try_orders(crash, next, landed | 1U << i);
        }
    }
    if (complete) {
        note_disk(crash, disk);
    }
}

GHashTable *drive_crash(const DriveTrace *trace, bool ignores_fua, int torn_sectors)
{
    Crash crash = {trace, ignores_fua,
                   .disks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};

    for (; crash.instant <= trace->instants; crash.instant++) {
        crash.count = 0;
        for (int i = 0; i < trace->count; i++) {
            const DriveCommand *write = &trace->commands[i];

            for (int at = write->sector; at < write->sector + write->count && !write->failed &&
                                         write->submitted <= crash.instant;
                 at++) {
                if (at == write->sector || (torn_sectors && at % torn_sectors == 0)) {
                    crash.parts[crash.count++] = (Part){write, at, at, is_durable(&crash, write)};
                }
                crash.parts[crash.count - 1].to++;
            }
        }
        try_orders(&crash, trace->base, 0);
    }
    return crash.disks;
}
