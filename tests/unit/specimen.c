/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/specimen.h"

#include "common/file.h"
#include "formats/trace-file.h"
#include "imagegen/samples.h"
#include "tests/unit/unit.h"

#define SECTOR 512
#define MAX_PARTS 6

static void fill(char *bytes, char letter)
{
    memset(bytes, letter == DRIVE_ZERO ? 0 : letter, SECTOR);
}

static int count_devices(const DriveTrace *drive)
{
    return (int)strlen(drive->base) / DRIVE_SECTORS;
}

static DriveCommand random_command(GRand *random, const SpecimenKind *kind, const DriveTrace *drive)
{
    DriveCommand command = {.is_flush = g_rand_int_range(random, 0, 4) == 0,
                            .failed = g_rand_int_range(random, 0, 15) == 0};
    bool zeroes = !kind->unique_data && g_rand_int_range(random, 0, 6) == 0;

    command.faulted = kind->faults && !command.failed && g_rand_int_range(random, 0, 3) == 0;
    command.device = count_devices(drive) > 1 && g_rand_boolean(random);
    if (!command.is_flush) {
        command.sector = g_rand_int_range(random, 0, DRIVE_SECTORS);
        command.count = g_rand_int_range(random, 1, MIN(3, DRIVE_SECTORS - command.sector) + 1);
        command.fua = g_rand_int_range(random, 0, 4) == 0;
    }
    for (int i = 0; i < DRIVE_SECTORS; i++) {
        command.data[i] = (char)(zeroes              ? DRIVE_ZERO
                                 : kind->unique_data ? 'A' + drive->count
                                                     : "abc"[g_rand_int_range(random, 0, 3)]);
    }
    return command;
}

static uint16_t status_of(const DriveCommand *command)
{
    return command->failed ? 0x80 : !command->faulted ? 0 : command->is_flush ? 0x4006 : 0x4280;
}

static uint32_t submit(TraceWriter *writer, const DriveCommand *drive)
{
    char data[DRIVE_SECTORS * SECTOR];
    uint8_t zeroing = drive->sector % 2 ? NVME_DEALLOCATE : NVME_WRITE_ZEROES;
    Command command = {.offset = (uint64_t)drive->sector * SECTOR,
                       .length = (uint64_t)drive->count * SECTOR,
                       .device = (uint8_t)drive->device,
                       .fua = drive->fua,
                       .opcode = drive->is_flush                ? NVME_FLUSH
                                 : drive->data[0] == DRIVE_ZERO ? zeroing
                                                                : NVME_WRITE};

    for (int i = 0; i < drive->count; i++) {
        fill(data + (size_t)i * SECTOR, drive->data[drive->sector + i]);
    }
    return trace_writer_submit(writer, &command, data);
}

static int count_parts(const DriveCommand *command, int torn)
{
    return torn && command->count
               ? (command->sector + command->count - 1) / torn - command->sector / torn + 1
               : command->count != 0;
}

/* Each instant is one event: a submission, a completion or a checkpoint. */
static void write_workload(TraceWriter *writer, DriveTrace *drive, GRand *random,
                           const SpecimenKind *kind)
{
    int parts = 0, length = g_rand_int_range(random, 4, 26);

    while (drive->instants < length) {
        int pick = g_rand_int_range(random, 0, 10),
            which = g_rand_int_range(random, MAX(drive->count - 3, 0), MAX(drive->count, 1));
        DriveCommand next = random_command(random, kind, drive), *old = &drive->commands[which];

        drive->instants++;
        if (pick < 4 && drive->count < DRIVE_MAX_COMMANDS &&
            parts + count_parts(&next, kind->torn_sectors) <= MAX_PARTS) {
            parts += count_parts(&next, kind->torn_sectors);
            next.submitted = drive->instants;
            drive->commands[drive->count++] = next;
            submit(writer, &next);
        } else if (pick < 9 && which < drive->count && !old->completed) {
            old->completed = drive->instants;
            trace_writer_complete(writer, (uint32_t)which + 1, status_of(old));
        } else {
            trace_writer_mark(writer, pick % 3 ? 's' : 'c', 1);
            drive->checkpoints |= (uint64_t)(pick % 3 == 0) << drive->instants;
        }
    }
    for (int i = 0; i < drive->count; i++) {
        drive->commands[i].failed &= drive->commands[i].completed != 0;
        drive->commands[i].faulted &= drive->commands[i].completed != 0;
    }
}

/* Returns the writer of its trace, at the end of a set-up that leaves the disk @base. */
static TraceWriter *begin(Specimen *specimen, const char *base)
{
    g_autofree char *path = scratch_path("specimen");
    TraceWriter *writer = trace_writer_new(path, (uint64_t)DRIVE_SECTORS * SECTOR, SECTOR, NULL);
    DriveCommand setup = {.sector = 1, .count = 2};
    char sector[SECTOR];

    *specimen = (Specimen){.base = file_anonymous(0, NULL), .offset = 3};
    g_strlcpy(specimen->drive.base, base, sizeof specimen->drive.base);
    /* Set-up's write is never flushed. It goes to the last device, and changes its third sector. */
    setup.device = count_devices(&specimen->drive) - 1;
    memcpy(setup.data, &base[strlen(base) - DRIVE_SECTORS], DRIVE_SECTORS);
    for (size_t i = 0; base[i]; i++) {
        fill(sector, (char)(i == strlen(base) - DRIVE_SECTORS + 2 ? DRIVE_ZERO : base[i]));
        g_assert_true(file_write_at(specimen->base, sector, SECTOR, i * SECTOR));
    }
    trace_writer_mark(writer, 'm', 0);
    trace_writer_complete(writer, submit(writer, &setup), 0);
    trace_writer_mark(writer, '0', 0);
    return writer;
}

static Specimen *finish(Specimen *specimen, TraceWriter *writer, const SpecimenKind *kind)
{
    SpaceOptions options = {.model = model_find(kind->model, NULL),
                            .torn.size = (uint64_t)kind->torn_sectors * SECTOR,
                            .checkpoints_only = kind->checkpoints_only};

    /* What comes after the unmount mark never counts. */
    trace_writer_mark(writer, 'u', 0);
    specimen->drive.instants++;
    trace_writer_complete(
        writer, submit(writer, &(DriveCommand){.count = 2, .data = "zz", .fua = true}), 0);
    trace_writer_complete(writer, submit(writer, &(DriveCommand){.is_flush = true}), 0);
    specimen->trace = trace_writer_finish(writer, NULL);
    options.from = kind->faults && trace_first_failure(specimen->trace)
                       ? trace_first_failure(specimen->trace)->submit
                       : 0;
    options.at_end = options.from;
    specimen->space = space_new(specimen->trace, specimen->base, &options, NULL);
    g_assert_nonnull(specimen->space);
    return specimen;
}

static Specimen *random_on(const char *base, unsigned seed, const SpecimenKind *kind)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Specimen *specimen = g_new(Specimen, 1);
    g_autoptr(TraceWriter) writer = begin(specimen, base);

    write_workload(writer, &specimen->drive, random, kind);
    return finish(specimen, writer, kind);
}

Specimen *specimen_random(unsigned seed, const SpecimenKind *kind)
{
    return random_on("abb.ca", seed, kind);
}

Specimen *specimen_random_pair(unsigned seed, const SpecimenKind *kind)
{
    return random_on("ab..cabca.c.", seed, kind);
}

Specimen *specimen_of(const DriveCommand *commands, int count, const SpecimenKind *kind)
{
    Specimen *specimen = g_new(Specimen, 1);
    g_autoptr(TraceWriter) writer = begin(specimen, "............");
    DriveTrace *drive = &specimen->drive;

    for (; drive->count < count; drive->count++) {
        DriveCommand *command = &drive->commands[drive->count];

        *command = commands[drive->count];
        command->submitted = ++drive->instants;
        command->completed = ++drive->instants;
        trace_writer_complete(writer, submit(writer, command), status_of(command));
    }
    return finish(specimen, writer, kind);
}

void specimen_free(Specimen *specimen)
{
    space_free(specimen->space);
    trace_free(specimen->trace);
    close(specimen->base);
    g_free(specimen);
}

char *specimen_disk(const Specimen *specimen, const Image *image)
{
    g_auto(Fd) fd = file_anonymous(0, NULL);
    char *disk = g_malloc0(DRIVE_MAX_LETTERS + 1), sector[SECTOR];

    g_assert_true(image_export(image, specimen->base, fd, NULL));
    g_assert_cmpuint(file_size(fd), ==, strlen(specimen->drive.base) * SECTOR);
    for (int i = 0; specimen->drive.base[i]; i++) {
        g_assert_true(file_read_at(fd, sector, SECTOR, (uint64_t)i * SECTOR));
        g_assert_cmpmem(sector, SECTOR - 1, sector + 1, SECTOR - 1);
        disk[i] = (char)(sector[0] ? sector[0] : DRIVE_ZERO);
    }
    return disk;
}

uint64_t specimen_instants(const Specimen *specimen, const Image *image)
{
    uint64_t instants = 0;

    for (unsigned i = 0; i < image->spans->len; i++) {
        Span span = g_array_index(image->spans, Span, i);

        for (uint32_t instant = span.first; instant <= span.last; instant++) {
            instants |= 1ULL << (instant - specimen->offset);
        }
    }
    return instants;
}

typedef struct {
    ImageSink sink;
    GPtrArray *images;
} Collector;

static bool collect(ImageSink *sink, Image *image)
{
    g_ptr_array_add(((Collector *)sink)->images, image);
    return true;
}

static bool never_spent(ImageSink *sink G_GNUC_UNUSED)
{
    return true;
}

static Collector collector_new(void)
{
    return (Collector){{collect, never_spent, NULL, 0, false},
                       g_ptr_array_new_with_free_func((GDestroyNotify)image_free)};
}

GPtrArray *offered_by(const Space *space, const char *algorithm, uint64_t seed)
{
    Collector collector = collector_new();

    g_assert_true(algorithm_find(algorithm, NULL)
                      ->generate(&(Generation){.space = space,
                                               .sink = &collector.sink,
                                               .budget = 100000,
                                               .seed = seed,
                                               .permutations = 3},
                                 NULL));
    return collector.images;
}

GPtrArray *offered_by_rung(const Space *space, Coverage rung)
{
    Collector collector = collector_new();

    g_assert_true(sample_rung(&(Generation){.space = space, .sink = &collector.sink}, rung));
    return collector.images;
}
