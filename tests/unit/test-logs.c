/* SPDX-License-Identifier: GPL-2.0-or-later */
/* dm-log-writes: no image that comes through a log is one that the drive could not have left. */
#include "formats/log-format.h"
#include "formats/log-order.h"
#include "formats/trace-file.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

#define SECTOR 512U
#define DISK_SIZE ((uint64_t)DRIVE_SECTORS * SECTOR)
#define SEEDS 400

static void add_sector(GByteArray *bytes, char fill, const void *start, size_t size)
{
    char sector[SECTOR];

    memset(sector, fill == DRIVE_ZERO ? 0 : fill, sizeof sector);
    memcpy(sector, start, size);
    g_byte_array_append(bytes, (const guint8 *)sector, sizeof sector);
}

static void add_entry(GByteArray *bytes, const DriveCommand *command)
{
    bool discard = command->data[0] == DRIVE_ZERO;
    unsigned flags = command->is_flush ? LOG_FLUSH : discard ? LOG_DISCARD : 0;

    add_sector(bytes, 0,
               &(LogRecord){(uint64_t)command->sector, (uint64_t)command->count,
                            flags | (command->fua ? LOG_FUA : 0), 0},
               sizeof(LogRecord));
    for (int i = 0; i < command->count && !discard; i++) {
        add_sector(bytes, command->data[command->sector + i], "", 0);
    }
}

/* As the kernel logs commands that come one after the other. */
static Log *log_as_the_kernel(const DriveTrace *drive)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    add_sector(bytes, 0, &(LogSuper){LOG_MAGIC, LOG_VERSION, (uint64_t)drive->count, SECTOR, 0},
               sizeof(LogSuper));
    for (int i = 0, unflushed = 0; i <= drive->count; i++) {
        for (; (i == drive->count || drive->commands[i].is_flush) && unflushed < i; unflushed++) {
            if (!drive->commands[unflushed].is_flush && !drive->commands[unflushed].fua) {
                add_entry(bytes, &drive->commands[unflushed]);
            }
        }
        if (i < drive->count && (drive->commands[i].is_flush || drive->commands[i].fua)) {
            add_entry(bytes, &drive->commands[i]);
        }
    }
    g_autofree char *path = scratch_file("log", bytes->data, bytes->len);
    return log_open(path, NULL);
}

/* A word is "flush", or a disk with '-' for what is not written, and then '!' for FUA. */
static DriveTrace drive_of(const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    DriveTrace drive = {.base = "......"};

    for (char **word = words; *word; word++) {
        DriveCommand *command = &drive.commands[drive.count++];

        command->submitted = ++drive.instants;
        command->completed = ++drive.instants;
        if (!(command->is_flush = g_str_equal(*word, "flush"))) {
            command->sector = (int)strspn(*word, "-");
            command->count = (int)strcspn(*word + command->sector, "-!");
            command->fua = strchr(*word, '!');
            memset(command->data, (*word)[command->sector], DRIVE_SECTORS);
        }
    }
    return drive;
}

static DriveTrace random_drive(unsigned seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(GString) text = g_string_new(NULL);

    for (int i = 0; i < 5; i++) {
        int kind = g_rand_int_range(random, 0, 6), sector = g_rand_int_range(random, 0, 4);
        const char *data = (const char *[]){"aaa", "bbb", "ccc",
                                            "..."}[g_rand_int_range(random, 0, kind < 3 ? 3 : 4)];

        g_string_append_printf(text, kind ? "%.*s%.*s%s" : "flush", sector, "----",
                               g_rand_int_range(random, 1, 4), data, kind < 3 ? "!" : "");
        g_string_append(text, i < 4 ? " " : "");
    }
    return drive_of(text->str);
}

static char letter_at(int fd, uint64_t offset)
{
    char letter = 0;

    g_assert_true(file_read_at(fd, &letter, 1, offset));
    return (char)(letter ? letter : DRIVE_ZERO);
}

static DriveTrace drive_of_import(const Log *log, unsigned first, unsigned end)
{
    g_autofree char *path = scratch_path("imported");
    g_auto(Fd) disk = file_anonymous(0, NULL);
    DriveTrace drive = {0};

    g_assert_true(ftruncate(disk, DISK_SIZE) == 0 && log_apply(log, first, disk, NULL));
    g_autoptr(Trace) trace = log_write_trace(log, first, end, DISK_SIZE, path, NULL);
    for (unsigned i = 0; i < DRIVE_SECTORS; i++) {
        drive.base[i] = letter_at(disk, (uint64_t)i * SECTOR);
    }
    for (unsigned i = 0; i < trace->commands->len; i++) {
        const Command *from = trace_command(trace, i);
        DriveCommand *to = &drive.commands[drive.count++];

        *to = (DriveCommand){.is_flush = from->opcode == NVME_FLUSH,
                             .fua = from->fua,
                             .sector = (int)(from->offset / SECTOR),
                             .count = (int)(from->length / SECTOR),
                             .submitted = drive.instants + 1,
                             .completed = drive.instants + 2};
        drive.instants += 2;
        memset(to->data, DRIVE_ZERO, DRIVE_SECTORS);
        for (int j = 0; j < to->count && from->opcode == NVME_WRITE; j++) {
            to->data[to->sector + j] = letter_at(trace->fd, from->data + (uint64_t)j * SECTOR);
        }
    }
    return drive;
}

static unsigned count_false_images(const DriveTrace *real, const Log *log, unsigned first,
                                   unsigned end)
{
    DriveTrace imported = drive_of_import(log, first, end);
    g_autoptr(GHashTable) possible = drive_crash(real, false, 0);
    g_autoptr(GHashTable) made = drive_crash(&imported, false, 0);
    g_autoptr(GList) disks = g_hash_table_get_keys(made);
    unsigned count = 0;

    for (const GList *disk = disks; disk; disk = disk->next) {
        count += !g_hash_table_contains(possible, disk->data);
    }
    return count;
}

static void test_stopping_at_a_doubt(void)
{
    unsigned false_as_logged = 0, whole = 0;

    for (unsigned seed = 0; seed < SEEDS; seed++) {
        DriveTrace drive = random_drive(seed);
        g_autoptr(Log) log = log_as_the_kernel(&drive);
        unsigned end = log->entries->len;
        g_autoptr(GArray) doubts = log_find_doubts(log, 0, end, NULL);

        false_as_logged += count_false_images(&drive, log, 0, end) != 0;
        whole += doubts->len == 0;
        end = doubts->len ? log_stop_at_doubt(log, doubts, 0, end) : end;
        g_assert_cmpuint(count_false_images(&drive, log, 0, end), ==, 0);
    }
    g_assert_cmpuint(false_as_logged, >, SEEDS / 20);
    g_assert_cmpuint(whole, >, SEEDS / 5);
}

static void test_letting_fua_win(void)
{
    static const struct {
        const char *commands, *disk;
        unsigned doubts, lasting;
    } cases[] = {
        {"aaaaaa -b! ---cc! flush", "abacca", 2, 2},
        {"aaaaaa flush -... --b! flush", "a.b.aa", 1, 1},
        {"-aa bbbb! --cc!", "bbcc..", 2, 2},
        {"aa bb! flush cc", "cc....", 1, 0},
        {"aa bb! flush c!", "cb....", 1, 1},
        {"bb! flush aa flush", "aa....", 0, 0},
        {"aa --bb! flush", "aabb..", 0, 0},
        {"aaa -a! flush", "aaa...", 0, 0},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        DriveTrace drive = drive_of(cases[i].commands);
        g_autoptr(Log) log = log_as_the_kernel(&drive);
        unsigned end = log->entries->len, lasting = 0;
        g_autoptr(GArray) doubts = log_find_doubts(log, end, end, NULL);

        for (unsigned j = 0; j < doubts->len; j++) {
            lasting += g_array_index(doubts, LogDoubt, j).lasts;
            log_let_fua_win(log, &g_array_index(doubts, LogDoubt, j));
        }
        DriveTrace after = drive_of_import(log, end, end), during = drive_of_import(log, 0, end);
        g_autoptr(GHashTable) images = drive_crash(&during, false, 0);
        g_assert_cmpstr(after.base, ==, cases[i].disk);
        g_assert_true(g_hash_table_contains(images, cases[i].disk));
        g_assert_cmpuint(doubts->len, ==, cases[i].doubts);
        g_assert_cmpuint(lasting, ==, cases[i].lasting);
    }
}

static unsigned index_of(const Log *log, const char *mark)
{
    unsigned index = 0;

    while (g_strcmp0(g_array_index(log->entries, LogEntry, index).mark, mark) != 0) {
        index++;
    }
    return index;
}

static void test_export_keeps_the_order(void)
{
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        g_autoptr(Specimen) specimen = specimen_random(seed, &(SpecimenKind){.model = "nvme"});
        g_autofree char *path = scratch_file("exported", "", 0);
        g_autoptr(FILE) file = fopen(path, "r+e");

        g_assert_true(log_export(specimen->trace, &(Base){.fd = specimen->base, .size = DISK_SIZE},
                                 fileno(file), NULL));
        g_autoptr(Log) log = log_open(path, NULL);
        g_autoptr(GArray) doubts = log_find_doubts(log, 0, log->entries->len, NULL);
        g_assert_cmpuint(doubts->len, ==, 0);
        g_assert_cmpuint(count_false_images(&specimen->drive, log, index_of(log, "start") + 1,
                                            index_of(log, "end")),
                         ==, 0);
    }
}

/* Neither the write to the second device nor its flush is in the log of the first. */
static void test_export_is_of_one_device(void)
{
    static const DriveCommand commands[] = {
        {.count = 1, .data = "a"},
        {.device = 1, .count = 2, .data = "bb"},
        {.device = 1, .is_flush = true},
    };
    g_autoptr(Specimen) specimen = specimen_of(commands, 3, &(SpecimenKind){.model = "nvme"});
    g_autofree char *path = scratch_file("exported", "", 0);
    g_autoptr(FILE) file = fopen(path, "r+e");

    g_assert_true(log_export(specimen->trace, &(Base){.fd = specimen->base, .size = DISK_SIZE},
                             fileno(file), NULL));
    g_autoptr(Log) log = log_open(path, NULL);
    DriveTrace drive = drive_of_import(log, index_of(log, "start") + 1, index_of(log, "end"));
    g_assert_cmpint(drive.count, ==, 1);
    g_assert_cmpint(drive.commands[0].data[0], ==, 'a');
}

void add_log_tests(void)
{
    g_test_add_func("/log/stopping-at-a-doubt", test_stopping_at_a_doubt);
    g_test_add_func("/log/letting-fua-win", test_letting_fua_win);
    g_test_add_func("/log/export-keeps-the-order", test_export_keeps_the_order);
    g_test_add_func("/log/export-is-of-one-device", test_export_is_of_one_device);
}
