/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The other media against their brute-force twins, on seeded random traces. */
#include "formats/trace-file.h"
#include "imagegen/image-text.h"
#include "tests/unit/specimen.h"
#include "tests/unit/twins.h"
#include "tests/unit/unit.h"

#define TRACES 60

typedef struct {
    MediumKind kind;
    bool torn;
} Manner;

static Space *space_of(const Twin *twin)
{
    return space_new(twin->trace, twin->base,
                     &(SpaceOptions){model_find("nvme", NULL), .torn.size = twin->torn}, NULL);
}

/* Only its list of writes is stored, so the disk is made from that. */
static char *disk_of(const Twin *twin, const Image *image)
{
    g_autofree char *text = image_to_text(image);
    g_autoptr(Image) again = image_from_text(image->space, text, NULL);
    g_auto(Fd) fd = file_anonymous(0, NULL);

    g_assert_true(image_export(again, twin->base, fd, NULL));
    return twin_read(twin, fd);
}

static uint64_t instants_of(const Image *image)
{
    return specimen_instants(&(Specimen){.offset = 0}, image);
}

static uint64_t expected_for(const Twin *twin, const char *disk)
{
    const uint64_t *instants = g_hash_table_lookup(twin->disks, disk);

    return instants ? *instants : 0;
}

static void test_full_is_exact(gconstpointer data)
{
    const Manner *manner = data;
    unsigned total = 0;

    for (unsigned seed = 0; seed < TRACES; seed++) {
        g_autoptr(Twin) twin = twin_random(manner->kind, manner->torn, seed);
        g_autoptr(Space) space = space_of(twin);
        g_autoptr(GPtrArray) images = offered_by(space, "full", 0);

        for (unsigned i = 0; i < images->len; i++) {
            g_autofree char *disk = disk_of(twin, images->pdata[i]);

            g_assert_cmphex(instants_of(images->pdata[i]), ==, expected_for(twin, disk));
            g_assert_true(g_hash_table_remove(twin->disks, disk));
        }
        g_assert_cmpuint(g_hash_table_size(twin->disks), ==, 0);
        total += images->len;
    }
    g_assert_cmpuint(total, >, 4UL * TRACES);
}

static void check_legal(const Twin *twin, GPtrArray *offered)
{
    g_autoptr(GPtrArray) images = offered;

    for (unsigned i = 0; i < images->len; i++) {
        g_autofree char *disk = disk_of(twin, images->pdata[i]);

        g_assert_cmphex(instants_of(images->pdata[i]), !=, 0);
        g_assert_cmphex(instants_of(images->pdata[i]) & ~expected_for(twin, disk), ==, 0);
    }
}

static void test_samples_are_legal(gconstpointer data)
{
    const Manner *manner = data;

    for (unsigned seed = 0; seed < TRACES / 4; seed++) {
        g_autoptr(Twin) twin = twin_random(manner->kind, manner->torn, seed);
        g_autoptr(Space) space = space_of(twin);

        check_legal(twin, offered_by(space, "random", seed));
        for (Coverage rung = COVERAGE_PREFIXES; rung <= COVERAGE_PAIRS; rung++) {
            check_legal(twin, offered_by_rung(space, rung));
        }
    }
}

static void test_write_pointers_are_taken_out(void)
{
    g_auto(Fd) fd = file_anonymous(0, NULL);
    const uint64_t zone = 1U << 20;
    char byte;

    g_assert_true(ftruncate(fd, 4 * (off_t)zone) == 0 && file_write_at(fd, "data", 4, zone) &&
                  file_write_at(fd, ZONE_ZEROES, strlen(ZONE_ZEROES), zone + ZONE_SECTOR) &&
                  file_write_at(fd, ZONE_ZEROES, strlen(ZONE_ZEROES), 4 * zone - ZONE_SECTOR));
    g_autofree char *text = zones_take_out(fd, (Extent){zone, 3 * zone}, zone);

    g_assert_cmpstr(text, ==, "0 8192\n2097152 3145728\n");
    g_assert_true(file_read_at(fd, &byte, 1, zone + ZONE_SECTOR) && !byte);
    g_assert_true(file_read_at(fd, &byte, 1, zone) && byte == 'd');
}

static void refuse(Medium medium, Command command, const char *words)
{
    g_autoptr(TraceWriter) writer = trace_writer_new(NULL, 2U << 20, 4096, NULL);
    GError *error = NULL;

    trace_writer_set_medium(writer, &medium);
    trace_writer_submit(writer, &command, NULL);
    g_assert_null(trace_writer_finish(writer, &error));
    expect_error(&error, EXIT_INPUT, words);
}

static void test_bad_traces(void)
{
    const Command fence = {.opcode = PMEM_FENCE};

    refuse((Medium){MEDIUM_NAND, 0, 65536}, fence, "is an unknown command");
    refuse((Medium){MEDIUM_PMEM, 1, 64}, fence, "is an unknown command");
    refuse((Medium){MEDIUM_NAND, 0, 65536}, (Command){0, 131072, .opcode = FLASH_ERASE},
           "is not on one erase block");
    refuse((Medium){MEDIUM_ZONED, 0, 0}, fence, "its header is damaged");
    refuse((Medium){99, 0, 64}, fence, "its header is damaged");
}

void add_media_tests(void)
{
    static Manner manners[8];

    for (unsigned i = 0; i < G_N_ELEMENTS(manners); i++) {
        manners[i] = (Manner){MEDIUM_ZONED + i / 2, i % 2};
        g_autofree char *name = g_strdup_printf("/media/%s-%s/", medium_names[manners[i].kind],
                                                i % 2 ? "torn" : "whole");
        g_autofree char *exact = g_strconcat(name, "full-is-exact", NULL);
        g_autofree char *legal = g_strconcat(name, "samples-are-legal", NULL);

        g_test_add_data_func(exact, &manners[i], test_full_is_exact);
        g_test_add_data_func(legal, &manners[i], test_samples_are_legal);
    }
    g_test_add_func("/media/write-pointers-are-taken-out", test_write_pointers_are_taken_out);
    g_test_add_func("/media/bad-traces", test_bad_traces);
}
