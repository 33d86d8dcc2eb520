/* The models and the algorithms against the brute-force drive, on seeded random traces. */
#include "imagegen/image-text.h"
#include "imagegen/samples.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

#define TRACES 400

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

static void test_full_is_exact(gconstpointer data)
{
    const SpecimenKind *kind = data;
    unsigned total = 0;

    for (unsigned seed = 0; seed < TRACES; seed++) {
        g_autoptr(Specimen) specimen = specimen_random(seed, kind);
        g_autoptr(GHashTable) disks = crash_drive(specimen, kind);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, "full", 0);
        uint64_t marks = specimen->drive.checkpoints ? specimen->drive.checkpoints
                                                     : 1ULL << specimen->drive.instants;
        uint64_t crashes = kind->checkpoints_only ? marks : UINT64_MAX;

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
    g_assert_cmpuint(total, >, 3UL * TRACES);
}

static void test_samples_are_legal(gconstpointer data)
{
    for (unsigned seed = 0; seed < TRACES / 4; seed++) {
        g_autoptr(Specimen) specimen = specimen_random(seed, data);
        g_autoptr(GHashTable) disks = crash_drive(specimen, data);
        g_autoptr(GPtrArray) images = offered_by(specimen->space, "random", seed);

        g_ptr_array_extend_and_steal(images, offered_by(specimen->space, "sequential", 0));
        g_ptr_array_extend_and_steal(images,
                                     offered_by_sampler(specimen->space, sample_each_dropped));
        g_ptr_array_extend_and_steal(images,
                                     offered_by_sampler(specimen->space, sample_each_alone));
        g_ptr_array_extend_and_steal(images, offered_by_sampler(specimen->space, sample_triples));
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
    for (unsigned seed = 0; seed < TRACES / 4; seed++) {
        g_autoptr(Specimen) specimen = specimen_random(seed, &kind);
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

void add_model_tests(void)
{
    static const SpecimenKind kinds[] = {
        {"nvme", 0, false, false},       {"nvme", 1, false, false},
        {"nvme", 2, false, false},       {"nvme", 0, true, false},
        {"flush-only", 0, false, false}, {"flush-only", 2, false, false},
        {"flush-only", 0, true, false},
    };

    for (const SpecimenKind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        g_autofree char *name =
            g_strdup_printf("/model/%s-torn-%d%s/", kind->model, kind->torn_sectors,
                            kind->checkpoints_only ? "-at-checkpoints" : "");
        g_autofree char *exact = g_strconcat(name, "full-is-exact", NULL);
        g_autofree char *legal = g_strconcat(name, "samples-are-legal", NULL);

        g_test_add_data_func(exact, kind, test_full_is_exact);
        g_test_add_data_func(legal, kind, test_samples_are_legal);
    }
    g_test_add_data_func("/model/sampled-spans-are-whole", &kinds[0], test_sampled_spans_are_whole);
    g_test_add_func("/model/traces-are-varied", test_traces_are_varied);
}
