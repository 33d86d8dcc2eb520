/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The models and the algorithms against the brute-force drive, on seeded random traces. */
#include "imagegen/image-text.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

#define TRACES 400

/* The first half of @count traces has one device, and the second has two. */
static Specimen *specimen_among(unsigned seed, unsigned count, const SpecimenKind *kind)
{
    return seed < count / 2 ? specimen_random(seed, kind) : specimen_random_pair(seed, kind);
}

static GHashTable *crash_drive(const Specimen *specimen, const SpecimenKind *kind)
{
    return drive_crash(&specimen->drive, g_str_equal(kind->model, "flush-only"),
                       kind->torn_sectors);
}

static uint64_t instants_of(GHashTable *disks, const char *disk)
{
    const uint64_t *instants = g_hash_table_lookup(disks, disk);

    return instants ? *instants : 0;
}

/* Its list of writes must lead to the same disk, since results store only that. */
static void check_text(const Image *image)
{
    g_autofree char *text = image_to_text(image);
    g_autoptr(Image) again = image_from_text(image->space, text, NULL);

    g_assert_true(XXH128_isEqual(image_hash(again), image_hash(image)));
}

static uint64_t crash_instants(const Specimen *specimen, const SpecimenKind *kind)
{
    const DriveTrace *drive = &specimen->drive;
    uint64_t from = 0;

    for (int i = drive->count; kind->faults && i--;) {
        const DriveCommand *command = &drive->commands[i];

        from = command->faulted || (command->failed && command->is_flush)
                   ? (uint64_t)command->submitted
                   : from;
    }
    uint64_t marks = drive->checkpoints | (uint64_t)(!drive->checkpoints || from)
                                              << drive->instants;
    return (kind->checkpoints_only ? marks : UINT64_MAX) & UINT64_MAX << from;
}

static void test_full_is_exact(gconstpointer data)
{
    const SpecimenKind *kind = data;
    unsigned total = 0;

    for (unsigned seed = 0; seed < 2 * TRACES; seed++) {
        g_autoptr(Specimen) specimen = specimen_among(seed, 2 * TRACES, kind);
        g_autoptr(GHashTable) disks = crash_drive(specimen, kind);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, "full", 0);
        uint64_t crashes = crash_instants(specimen, kind);

        for (unsigned i = 0; i < images->len; i++) {
            g_autofree char *disk = specimen_disk(specimen, images->pdata[i]);

            g_assert_cmphex(specimen_instants(specimen, images->pdata[i]), ==,
                            instants_of(disks, disk) & crashes);
            g_assert_true(g_hash_table_remove(disks, disk));
            check_text(images->pdata[i]);
        }
        g_autoptr(GList) left = g_hash_table_get_values(disks);
        for (const GList *item = left; item; item = item->next) {
            g_assert_cmphex(*(uint64_t *)item->data & crashes, ==, 0);
        }
        total += images->len;
    }
    g_assert_cmpuint(total, >, (kind->faults ? 4UL : 6UL) * TRACES);
}

static void test_samples_are_legal(gconstpointer data)
{
    for (unsigned seed = 0; seed < TRACES / 2; seed++) {
        g_autoptr(Specimen) specimen = specimen_among(seed, TRACES / 2, data);
        g_autoptr(GHashTable) disks = crash_drive(specimen, data);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, "random", seed);

        g_ptr_array_extend_and_steal(images, offered_by(specimen->space, "sequential", 0));
        g_ptr_array_extend_and_steal(images,
                                     offered_by_rung(specimen->space, COVERAGE_EACH_DROPPED));
        g_ptr_array_extend_and_steal(images, offered_by_rung(specimen->space, COVERAGE_EACH_ALONE));
        g_ptr_array_extend_and_steal(images, offered_by_rung(specimen->space, COVERAGE_TRIPLES));
        for (unsigned i = 0; i < images->len; i++) {
            g_autofree char *disk = specimen_disk(specimen, images->pdata[i]);
            uint64_t instants = specimen_instants(specimen, images->pdata[i]);

            g_assert_cmphex(instants, !=, 0);
            g_assert_cmphex(instants & ~instants_of(disks, disk), ==, 0);
            check_text(images->pdata[i]);
        }
    }
}

/* Where no content repeats, a sampled image must be held to its very latest instant. */
static void test_sampled_spans_are_whole(gconstpointer data)
{
    SpecimenKind kind = *(const SpecimenKind *)data;

    kind.unique_data = true;
    for (unsigned seed = 0; seed < TRACES / 2; seed++) {
        g_autoptr(Specimen) specimen = specimen_among(seed, TRACES / 2, &kind);
        g_autoptr(GHashTable) disks = crash_drive(specimen, &kind);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, "sequential", 0);

        for (unsigned i = 0; i < images->len; i++) {
            g_autofree char *disk = specimen_disk(specimen, images->pdata[i]);
            const Image *image = images->pdata[i];

            if (image->units->len == 0 || image->units->len == specimen->space->units->len) {
                g_assert_cmpuint(g_bit_storage(specimen_instants(specimen, image)), ==,
                                 g_bit_storage(instants_of(disks, disk)));
            }
        }
    }
}

/* The comparison above would prove little if the two models never differed on these traces. */
static void test_traces_are_varied(void)
{
    unsigned differing = 0, overtaking = 0;

    for (unsigned seed = 0; seed < TRACES; seed++) {
        g_autoptr(Specimen) specimen = specimen_random(seed, &(SpecimenKind){.model = "nvme"});
        g_autoptr(GHashTable) strict = drive_crash(&specimen->drive, false, 0);
        g_autoptr(GHashTable) lax = drive_crash(&specimen->drive, true, 0);
        g_autoptr(GArray) flushes = trace_hasty_flushes(specimen->trace);

        differing += g_hash_table_size(strict) != g_hash_table_size(lax);
        overtaking += flushes->len != 0;
    }
    g_assert_cmpuint(differing, >, TRACES / 10);
    g_assert_cmpuint(overtaking, >, TRACES / 10);
    g_assert_cmpuint(overtaking, <, TRACES);
}

/* Nor would it prove much for two devices, if one cache for both gave the same disks. */
static void test_pairs_are_varied(void)
{
    unsigned differing = 0;

    for (unsigned seed = 0; seed < TRACES; seed++) {
        g_autoptr(Specimen) specimen = specimen_random_pair(seed, &(SpecimenKind){.model = "nvme"});
        DriveTrace swapped = specimen->drive;

        for (int i = 0; i < swapped.count; i++) {
            swapped.commands[i].device ^= swapped.commands[i].is_flush;
        }
        g_autoptr(GHashTable) disks = drive_crash(&specimen->drive, false, 0);
        g_autoptr(GHashTable) others = drive_crash(&swapped, false, 0);
        differing += g_hash_table_size(disks) != g_hash_table_size(others);
    }
    g_assert_cmpuint(differing, >, TRACES / 20);
}

static int compare_disks(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Returns the disks of all images, sorted. The brute-force drive must find the same. */
static char *disks_of(const Specimen *specimen, const SpecimenKind *kind)
{
    g_autoptr(GHashTable) expected = crash_drive(specimen, kind);
    g_autoptr(GPtrArray) images = offered_by(specimen->space, "full", 0);
    g_autoptr(GPtrArray) disks = g_ptr_array_new_with_free_func(g_free);

    g_assert_cmpuint(images->len, ==, g_hash_table_size(expected));
    for (unsigned i = 0; i < images->len; i++) {
        g_ptr_array_add(disks, specimen_disk(specimen, images->pdata[i]));
        g_assert_true(g_hash_table_contains(expected, disks->pdata[i]));
    }
    g_ptr_array_sort(disks, compare_disks);
    g_ptr_array_add(disks, NULL);
    return g_strjoinv(" ", (char **)disks->pdata);
}

/* A journal on device 1, and then a write in place on device 0 that relies on it. */
static void test_flush_of_other_device(gconstpointer kind)
{
    DriveCommand commands[] = {
        {.device = 1, .count = 1, .data = "j"},
        {.device = 1, .is_flush = true},
        {.device = 0, .count = 1, .data = "d"},
    };
    g_autoptr(Specimen) right = specimen_of(commands, 3, kind);
    g_autofree char *ordered = disks_of(right, kind);

    g_assert_cmpstr(ordered, ==, "............ ......j..... d.....j.....");
    commands[1].device = 0;
    g_autoptr(Specimen) wrong = specimen_of(commands, 3, kind);
    g_autofree char *unordered = disks_of(wrong, kind);
    g_assert_cmpstr(unordered, ==, "............ ......j..... d........... d.....j.....");
}

/* No flush makes it certain, and a later write covers it. A flush that fails orders nothing. */
static void test_failed_commands(gconstpointer kind)
{
    DriveCommand commands[] = {
        {.count = 1, .data = "f", .faulted = true},
        {.is_flush = true},
        {.sector = 1, .count = 1, .data = "-a"},
        {.is_flush = true},
        {.count = 1, .data = "b"},
    };
    g_autoptr(Specimen) write = specimen_of(commands, 5, kind);
    g_autofree char *undefined = disks_of(write, kind);

    g_assert_cmpstr(undefined, ==,
                    "............ .a.......... ba.......... f........... fa..........");
    commands[3].faulted = true;
    g_autoptr(Specimen) flush = specimen_of(commands + 2, 3, kind);
    g_autofree char *unordered = disks_of(flush, kind);
    g_assert_cmpstr(unordered, ==, "............ .a.......... b........... ba..........");
}

/* With the same bytes at the same offset, and where the first device ends and the second begins. */
static void test_devices_never_overlap(void)
{
    static const SpecimenKind kind = {.model = "nvme"};
    static const DriveCommand commands[] = {
        {.device = 0, .count = 6, .data = "aaaaaa"},
        {.device = 1, .count = 6, .data = "aaaaaa"},
    };
    g_autoptr(Specimen) specimen = specimen_of(commands, 2, &kind);
    g_autofree char *disks = disks_of(specimen, &kind);
    g_autoptr(Image) first = image_from_text(specimen->space, "1", NULL);
    g_autoptr(Image) second = image_from_text(specimen->space, "2", NULL);

    g_assert_cmpstr(disks, ==, "............ ......aaaaaa aaaaaa...... aaaaaaaaaaaa");
    g_assert_cmpint(space_unit(specimen->space, 0)->device, ==, 0);
    g_assert_cmpint(space_unit(specimen->space, 1)->device, ==, 1);
    g_assert_false(XXH128_isEqual(image_hash(first), image_hash(second)));
    g_assert_cmpfloat(nominal_orders(specimen->space, NULL), ==, 1 + 1);
}

static Hash hash_of_write_to(int device)
{
    g_autoptr(Specimen) specimen =
        specimen_of((DriveCommand[]){{.device = device, .count = 1, .data = "a"}}, 1,
                    &(SpecimenKind){.model = "nvme"});
    g_autoptr(Image) image = image_after(specimen->space);

    return image_hash(image);
}

static void test_hash_tells_devices_apart(void)
{
    g_assert_true(XXH128_isEqual(hash_of_write_to(1), hash_of_write_to(1)));
    g_assert_false(XXH128_isEqual(hash_of_write_to(0), hash_of_write_to(1)));
}

/* A seed names the same images in every version, so that a run can be repeated. */
static void test_images_are_stable(void)
{
    static const char *const algorithms[] = {"full", "sequential", "random"};
    uint64_t digest = 0;

    for (unsigned seed = 0; seed < TRACES / 2; seed++) {
        SpecimenKind kind = {.model = seed % 2 ? "nvme" : "flush-only",
                             .torn_sectors = seed % 5 < 2};
        g_autoptr(Specimen) specimen = specimen_random(seed, &kind);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, algorithms[seed % 3], seed);

        for (unsigned i = 0; i < images->len; i++) {
            g_autofree char *text = image_to_text(images->pdata[i]);

            digest = XXH64(text, strlen(text), digest ^ image_hash(images->pdata[i]).low64);
        }
    }
    g_assert_cmphex(digest, ==, 0xb938ddd20c3e04c2);
}

void add_model_tests(void)
{
    static const SpecimenKind kinds[] = {
        {"nvme", 0, false, false, false},       {"nvme", 1, false, false, false},
        {"nvme", 2, false, false, false},       {"nvme", 0, true, false, false},
        {"flush-only", 0, false, false, false}, {"flush-only", 2, false, false, false},
        {"flush-only", 0, true, false, false},  {"nvme", 0, false, false, true},
        {"nvme", 2, false, false, true},        {"nvme", 0, true, false, true},
        {"flush-only", 0, false, false, true},
    };

    for (const SpecimenKind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        g_autofree char *name = g_strdup_printf(
            "/model/%s-torn-%d%s%s/", kind->model, kind->torn_sectors,
            kind->checkpoints_only ? "-at-checkpoints" : "", kind->faults ? "-with-faults" : "");
        g_autofree char *exact = g_strconcat(name, "full-is-exact", NULL);
        g_autofree char *legal = g_strconcat(name, "samples-are-legal", NULL);

        g_test_add_data_func(exact, kind, test_full_is_exact);
        g_test_add_data_func(legal, kind, test_samples_are_legal);
    }
    g_test_add_data_func("/model/sampled-spans-are-whole", &kinds[0], test_sampled_spans_are_whole);
    g_test_add_func("/model/traces-are-varied", test_traces_are_varied);
    g_test_add_func("/model/pairs-are-varied", test_pairs_are_varied);
    g_test_add_data_func("/model/flush-of-other-device/nvme", &kinds[0],
                         test_flush_of_other_device);
    g_test_add_data_func("/model/flush-of-other-device/flush-only", &kinds[4],
                         test_flush_of_other_device);
    g_test_add_data_func("/model/failed-commands", &kinds[0], test_failed_commands);
    g_test_add_func("/model/devices-never-overlap", test_devices_never_overlap);
    g_test_add_func("/model/hash-tells-devices-apart", test_hash_tells_devices_apart);
    g_test_add_func("/model/images-are-stable", test_images_are_stable);
}
