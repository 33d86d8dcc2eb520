/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/twins.h"

#include "common/file.h"
#include "formats/trace-file.h"

#include <string.h>

#define MAX_STEPS 12
#define ZONE (1U << 20)
#define BLOCK (64U << 10)
#define ZEROES '.'
#define ERASED '_'
#define NOISE '?'

/* What lands as a whole. */
typedef struct {
    uint32_t submitted, durable;
    unsigned regions;       /* a bit for each that it touches */
    char cells[TWIN_CELLS]; /* 0 where it changes nothing */
    unsigned command;
} Landing;

typedef struct {
    Twin *twin;
    GRand *random;
    TraceWriter *writer;
    uint32_t instant; /* of the last event */
    Landing steps[2 * MAX_STEPS];
    unsigned count, commands;
    char disk[TWIN_CELLS + 1];
} Story;

static unsigned draw(const Story *story, unsigned limit)
{
    return (unsigned)g_rand_int_range(story->random, 0, (int)limit);
}

/* Its bytes are @letters, each repeated for @each bytes. */
static unsigned submit(Story *story, Command command, const char *letters, size_t each)
{
    g_autofree char *bytes = g_malloc(command.length + 1);

    for (size_t at = 0; letters && at < command.length; at++) {
        bytes[at] = letters[at / each];
    }
    story->instant++;
    return story->commands = trace_writer_submit(story->writer, &command, bytes);
}

static uint32_t complete(Story *story, unsigned command)
{
    trace_writer_complete(story->writer, command, 0);
    return ++story->instant;
}

/* Of the last command. With @joins, it is a part of the step before. */
static void add_step(Story *story, bool joins, unsigned region, unsigned cell, unsigned count,
                     char letter)
{
    if (!joins) {
        story->steps[story->count++] = (Landing){story->instant, NEVER, .command = story->commands};
    }
    story->steps[story->count - 1].regions |= 1U << region;
    memset(story->steps[story->count - 1].cells + cell, letter, count);
}

static void settle(Story *story, unsigned command, uint32_t instant)
{
    for (Landing *step = story->steps; step < story->steps + story->count; step++) {
        step->durable = step->command == command ? MIN(step->durable, instant) : step->durable;
    }
}

/* Two zones, of which the first five sectors and the last are cells. */
static Command zone_command(Story *story, unsigned *used, char letters[2])
{
    unsigned zone = draw(story, 2), count = draw(story, 2) ? 2 : 1, pick = draw(story, 8);
    Command command = {(uint64_t)zone * ZONE + used[zone] * 4096UL, count * 4096UL,
                       .opcode = pick % 2 ? NVME_WRITE : ZONE_APPEND, .fua = pick == 2};

    if (pick == 0 && used[zone] <= 5) {
        command = (Command){(zone + 1UL) * ZONE - 4096UL, 4096, .opcode = ZONE_FINISH};
        submit(story, command, letters, 4096);
        add_step(story, false, zone, zone * 6 + 5, 1, *letters);
        used[zone] = 6;
    } else if (pick == 1 || used[zone] + count > 5) {
        command = (Command){(uint64_t)zone * ZONE, ZONE, .opcode = ZONE_RESET};
        submit(story, command, NULL, 0);
        add_step(story, false, zone, zone * 6, 6, ZEROES);
        used[zone] = 0;
    } else {
        submit(story, command, letters, 4096);
        for (unsigned i = 0; i < count; i++) {
            add_step(story, i && !story->twin->torn, zone, zone * 6 + used[zone]++, 1, letters[i]);
        }
    }
    return command;
}

static void tell_zoned(Story *story)
{
    struct {
        Command command;
        uint64_t covers; /* of a flush: a bit for each command that had completed */
    } flying[64];
    uint64_t in_flight = 0, completed = 0;
    unsigned used[2] = {0};

    while (story->count < MAX_STEPS - 2 && story->instant < 30) {
        char letters[] = {(char)('a' + draw(story, 3)), (char)('a' + draw(story, 3))};
        unsigned pick = draw(story, 8), index = draw(story, story->commands + 1);

        if (pick < 4 && in_flight) {
            index = in_flight >> index & 1 ? index : (unsigned)__builtin_ctzll(in_flight);
            uint32_t instant = complete(story, index);
            const Command *command = &flying[index].command;

            for (unsigned i = 0; i < 64; i++) {
                if (flying[index].covers >> i & 1 ||
                    (i == index && (command->fua || command->opcode >= ZONE_RESET))) {
                    settle(story, i, instant);
                }
            }
            in_flight &= ~(1ULL << index);
            completed |= 1ULL << index;
            continue;
        }
        Command command = {.opcode = NVME_FLUSH};
        if (pick == 4) {
            submit(story, command, NULL, 0);
        } else {
            command = zone_command(story, used, letters);
        }
        flying[story->commands].command = command;
        flying[story->commands].covers = pick == 4 ? completed : 0;
        in_flight |= 1ULL << story->commands;
    }
}

/* Two blocks, of which the first page and the last are three cells each: see place(). */
static void tell_erase(Story *story, MediumKind kind, unsigned block)
{
    unsigned first = block * 6;

    submit(story, (Command){(uint64_t)block * BLOCK, BLOCK, .opcode = FLASH_ERASE}, NULL, 0);
    if (story->twin->torn && kind == MEDIUM_NAND) {
        add_step(story, false, block, first, 6, NOISE);
    } else if (story->twin->torn) {
        add_step(story, false, block, first + 3, 3, ZEROES);
        add_step(story, false, block, first, 3, ZEROES);
    }
    add_step(story, false, block, first, 3, ERASED);
    add_step(story, !story->twin->torn, block, first + 3, 3, ERASED);
}

static void tell_flash(Story *story, MediumKind kind)
{
    while (story->count < MAX_STEPS - 4) {
        unsigned block = draw(story, 2), last = draw(story, 2), cell = block * 6 + last * 3;
        char letter = (char)('a' + draw(story, 3));

        if (!draw(story, 3)) {
            tell_erase(story, kind, block);
        } else {
            submit(story,
                   (Command){(uint64_t)block * BLOCK + last * (BLOCK - 2048UL), 2048,
                             .opcode = FLASH_PROGRAM},
                   &letter, 2048);
            add_step(story, false, block, cell, 2, letter);
            if (story->twin->torn && kind == MEDIUM_NAND) {
                add_step(story, false, block, cell + 2, 1, NOISE);
            }
            add_step(story, !story->twin->torn, block, cell + 2, 1, letter);
        }
        settle(story, story->commands, complete(story, story->commands));
    }
}

/* Three lines, each of which is four cells of 16 bytes. */
static void tell_pmem(Story *story)
{
    unsigned dirty = 0, fenceable = 0; /* a bit for each step */

    while (story->count < MAX_STEPS - 3 && story->instant < 50) {
        unsigned pick = draw(story, 10), cell = draw(story, 10), line = cell / 4,
                 count = pick < 4 ? MIN(1 + draw(story, 2), 4 - cell % 4) : 1 + draw(story, 3),
                 before = story->count, due = 0;
        const char letters[] = {(char)('a' + draw(story, 2)), 'a', 'b'};

        if (pick < 6) {
            submit(
                story,
                (Command){cell * 16UL, count * 16UL, .opcode = pick < 4 ? PMEM_STORE : PMEM_STREAM},
                letters, 16);
            for (unsigned i = 0; i < count && i < sizeof letters; i++) {
                add_step(story, i && !story->twin->torn, (cell + i) / 4, cell + i, 1, letters[i]);
            }
            *(pick < 4 ? &dirty : &fenceable) |= (1U << story->count) - (1U << before);
        } else if (pick < 9) {
            submit(story,
                   (Command){line * 64UL, 64, .opcode = pick < 8 ? PMEM_WRITE_BACK : PMEM_EVICT},
                   NULL, 0);
            for (unsigned i = 0; i < story->count; i++) {
                *(pick < 8 ? &fenceable : &due) |=
                    story->steps[i].regions >> line & 1 ? dirty & 1U << i : 0;
            }
        } else {
            submit(story, (Command){.opcode = PMEM_FENCE}, NULL, 0);
            due = fenceable;
        }
        uint32_t instant = complete(story, story->commands);
        for (unsigned i = 0; i < story->count; i++) {
            story->steps[i].durable = MIN(story->steps[i].durable, due >> i & 1 ? instant : NEVER);
        }
    }
}

/* Returns false unless a crash at @instant can find just the steps of @subset done. */
static bool land(const Story *story, unsigned subset, uint32_t instant, char *disk)
{
    unsigned stuck = 0;

    for (unsigned i = 0; i < story->count; i++) {
        const Landing *step = &story->steps[i];
        bool landed = subset >> i & 1;

        if (landed ? step->submitted > instant || step->regions & stuck
                   : step->durable <= instant) {
            return false;
        }
        stuck |= landed ? 0 : step->regions;
        for (unsigned cell = 0; landed && cell < TWIN_CELLS; cell++) {
            disk[cell] = (char)(step->cells[cell] ? step->cells[cell] : disk[cell]);
        }
    }
    return true;
}

static void crash(const Story *story)
{
    for (uint32_t instant = 0; instant <= story->instant; instant++) {
        for (unsigned subset = 0; subset < 1U << story->count; subset++) {
            char disk[TWIN_CELLS + 1];

            if (land(story, subset, instant, memcpy(disk, story->disk, sizeof disk))) {
                if (!g_hash_table_contains(story->twin->disks, disk)) {
                    g_hash_table_insert(story->twin->disks, g_strdup(disk), g_new0(uint64_t, 1));
                }
                *(uint64_t *)g_hash_table_lookup(story->twin->disks, disk) |= 1ULL << instant;
            }
        }
    }
}

/* On flash: a page's first byte, and the last of each of its halves. */
static uint64_t place(MediumKind kind, uint64_t cell)
{
    static const uint64_t in_page[] = {15, 1023, 2047};

    return kind == MEDIUM_PMEM ? cell * 16
           : kind == MEDIUM_ZONED
               ? cell / 6 * ZONE + (cell % 6 < 5 ? cell % 6 * 4096 : ZONE - 4096)
               : cell / 6 * BLOCK + cell / 3 % 2 * (BLOCK - 2048) + in_page[cell % 3];
}

Twin *twin_random(MediumKind kind, bool torn, unsigned seed)
{
    const uint64_t region = kind == MEDIUM_PMEM    ? 64
                            : kind == MEDIUM_ZONED ? ZONE
                                                   : BLOCK,
                   size = medium_is_flash(kind) ? 2 * BLOCK : 2 * ZONE,
                   piece = kind == MEDIUM_PMEM    ? 16
                           : kind == MEDIUM_ZONED ? 4096
                                                  : 1024;
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(TraceWriter) writer = trace_writer_new(NULL, size, 4096, NULL);
    Twin *twin = g_new(Twin, 1);
    Story story = {twin, random, writer, .instant = 0};

    *twin = (Twin){.base = file_anonymous(0, NULL),
                   torn ? piece : 0,
                   .disks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    for (unsigned cell = 0; cell < TWIN_CELLS; cell++) {
        twin->places[cell] = place(kind, cell);
    }
    g_assert_true(medium_is_flash(kind) ? medium_erase(twin->base, 0, size)
                                        : ftruncate(twin->base, (off_t)size) == 0);
    memset(story.disk, medium_is_flash(kind) ? ERASED : ZEROES, TWIN_CELLS);
    trace_writer_set_medium(writer, &(Medium){kind, 0, region});
    trace_writer_mark(writer, '0', 0);
    if (medium_is_flash(kind)) {
        tell_flash(&story, kind);
    } else {
        (kind == MEDIUM_PMEM ? tell_pmem : tell_zoned)(&story);
    }
    trace_writer_mark(writer, 'u', 0);
    story.instant++;
    crash(&story);
    g_assert_nonnull(twin->trace = trace_writer_finish(writer, NULL));
    return twin;
}

void twin_free(Twin *twin)
{
    trace_free(twin->trace);
    close(twin->base);
    g_hash_table_unref(twin->disks);
    g_free(twin);
}

char *twin_read(const Twin *twin, int fd)
{
    char *disk = g_malloc0(TWIN_CELLS + 1);

    for (unsigned cell = 0; cell < TWIN_CELLS; cell++) {
        unsigned char byte;

        g_assert_true(file_read_at(fd, &byte, 1, twin->places[cell]));
        disk[cell] = (char)(!byte ? ZEROES : byte == 0xff ? ERASED : byte == '\n' ? NOISE : byte);
    }
    return disk;
}
