/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Pruning, coverage and budgets, with a made-up recovery in place of a guest. */
#include "common/file.h"
#include "formats/trace-file.h"
#include "imagegen/ladder.h"
#include "imagegen/region.h"
#include "tester/memo.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

typedef struct {
    ImageSink sink;
    Memo *memo;
    unsigned reads; /* how many atoms a recovery looks at */
    uint64_t budget;
    bool spent;
    GHashTable *outcomes;
    double weight;
    uint64_t offers;
} Fake;

/* Which atom it looks at next depends on all that it has seen, as in a real recovery. */
static uint32_t recover(const Image *image, unsigned reads, GArray *uses)
{
    uint32_t state = 1;

    for (unsigned i = 0; i < reads && image->space->atoms->len; i++) {
        uint32_t atom = state % image->space->atoms->len;

        g_array_append_val(uses, atom);
        state = XXH32(&image->content[atom], sizeof(uint32_t), state) | 1U << 31;
    }
    return state;
}

static const Class *class_of(Fake *fake, const Image *image)
{
    g_autoptr(GArray) uses = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    uint32_t count = fake->sink.by_checkpoint ? image_checkpoints(image) : 0;
    gpointer outcome = GUINT_TO_POINTER(recover(image, fake->reads, uses) ^ count);
    bool affordable = fake->sink.examined < fake->budget;
    Class *class;

    if (memo_find(fake->memo, image, affordable, &class) == MEMO_NEW) {
        if ((fake->spent |= !affordable)) {
            return NULL;
        }
        fake->sink.examined++;
        memo_learn(fake->memo, class, image, uses, outcome);
    }
    g_assert_true(class->outcome == outcome);
    g_hash_table_add(fake->outcomes, outcome);
    return class;
}

static bool offer(ImageSink *sink, Image *new_image)
{
    g_autoptr(Image) image = new_image;

    ((Fake *)sink)->weight += image->weight;
    ((Fake *)sink)->offers++;
    return class_of((Fake *)sink, image) && !((Fake *)sink)->spent;
}

static bool drain(ImageSink *sink)
{
    return !((Fake *)sink)->spent;
}

static const GArray *uses(ImageSink *sink, const Image *image)
{
    const Class *class = class_of((Fake *)sink, image);

    return class ? class->uses : NULL;
}

static Fake fake_new(bool prune, unsigned reads, uint64_t budget)
{
    return (Fake){{offer, drain, uses, 0, false},
                  memo_new(prune, false),
                  reads,
                  budget,
                  false,
                  g_hash_table_new(NULL, NULL),
                  0,
                  0};
}

static void fake_clear(Fake *fake)
{
    memo_free(fake->memo);
    g_hash_table_unref(fake->outcomes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fake, fake_clear)

static Coverage generate(const char *algorithm, const Space *space, Fake *fake, GError **error)
{
    Generation generation = {
        .space = space, .sink = &fake->sink, .budget = fake->budget, .seed = 1, .permutations = 5};

    algorithm_find(algorithm, NULL)->generate(&generation, error);
    return generation.coverage;
}

static void test_pruning_loses_nothing(void)
{
    uint64_t pruned = 0, all = 0;

    for (unsigned seed = 0; seed < 800; seed++) {
        SpecimenKind kind = {seed % 2 ? "nvme" : "flush-only", (int)(seed % 3), seed % 5 == 0,
                             seed % 4 < 2, false};
        g_autoptr(Specimen) specimen =
            seed < 600 ? specimen_random(seed, &kind) : specimen_random_pair(seed, &kind);
        g_auto(Fake) full = fake_new(false, 2, 10000);
        g_auto(Fake) listed = fake_new(true, 2, 10000);
        g_auto(Fake) regions = fake_new(true, 2, 10000);

        g_assert_cmpint(generate("full", specimen->space, &full, NULL), ==, COVERAGE_EXHAUSTIVE);
        g_assert_cmpint(generate("auto", specimen->space, &listed, NULL), ==, COVERAGE_EXHAUSTIVE);
        g_assert_true(region_cover(specimen->space, &regions.sink));
        g_assert_cmpuint(listed.sink.examined, ==, g_hash_table_size(full.outcomes));
        g_assert_cmpuint(regions.sink.examined, ==, g_hash_table_size(full.outcomes));
        g_assert_cmpuint(g_hash_table_size(regions.outcomes), ==, g_hash_table_size(full.outcomes));
        g_assert_cmpfloat(listed.weight, ==, full.weight);
        g_assert_cmpfloat(regions.weight, ==, image_list_estimate(specimen->space, NULL));
        /* Regions count an image twice if a write that leaves no mark comes between. */
        g_assert_true(kind.unique_data && !kind.checkpoints_only ? regions.weight == full.weight
                                                                 : regions.weight >= full.weight);
        pruned += listed.sink.examined;
        all += full.sink.examined;
    }
    g_assert_cmpuint(pruned, <, all / 2);
}

static Fake fake_with_check(void)
{
    Fake fake = fake_new(true, 2, 10000);

    memo_free(fake.memo);
    fake.memo = memo_new(true, true);
    fake.sink.by_checkpoint = true;
    return fake;
}

/* Whether two writes to one place are in flight together. Spans may then end early. */
static bool has_rivals(const Space *space)
{
    bool any = false;

    for (uint32_t i = 0; i < space->units->len; i++) {
        for (uint32_t j = 0; j < i; j++) {
            const Unit *a = space_unit(space, j), *b = space_unit(space, i);

            any |= a->atom < b->atom + b->atom_count && b->atom < a->atom + a->atom_count &&
                   b->submit < space_settled(space, a, true);
        }
    }
    return any;
}

/* A listed image is checked with the $CHECKPOINT of its latest crash, and with no other. */
static void test_regions_check_as_lists_do(void)
{
    unsigned mattered = 0;

    for (unsigned seed = 0; seed < 600; seed++) {
        SpecimenKind kind = {"nvme", (int)(seed % 3), seed % 5 == 0, true, false};
        g_autoptr(Specimen) specimen = specimen_random(seed, &kind);
        g_auto(Fake) listed = fake_with_check();
        g_auto(Fake) regions = fake_with_check();
        g_auto(Fake) plain = fake_new(true, 2, 10000);

        generate("auto", specimen->space, &listed, NULL);
        generate("auto", specimen->space, &plain, NULL);
        g_assert_true(region_cover(specimen->space, &regions.sink));
        g_autoptr(GList) outcomes = g_hash_table_get_keys(listed.outcomes);
        for (const GList *item = outcomes; item; item = item->next) {
            g_assert_true(g_hash_table_contains(regions.outcomes, item->data));
        }
        g_assert_true(regions.sink.examined == listed.sink.examined || has_rivals(specimen->space));
        mattered += listed.sink.examined > plain.sink.examined;
    }
    g_assert_cmpuint(mattered, >, 20);
}

/* One transaction of writes to different sectors. */
static Specimen *flat_specimen(uint64_t writes)
{
    g_autofree char *path = scratch_path("flat");
    g_autoptr(TraceWriter) writer = trace_writer_new(path, writes * 512, 512, NULL);
    Specimen *specimen = g_new0(Specimen, 1);
    char data[512] = "data";

    trace_writer_mark(writer, '0', 0);
    for (uint64_t i = 0; i < writes; i++) {
        trace_writer_complete(
            writer,
            trace_writer_submit(
                writer, &(Command){.offset = i * 512, .length = 512, .opcode = NVME_WRITE}, data),
            0);
    }
    trace_writer_mark(writer, 'u', 0);
    specimen->trace = trace_writer_finish(writer, NULL);
    specimen->base = file_anonymous(0, NULL);
    g_assert_cmpint(ftruncate(specimen->base, (off_t)writes * 512), ==, 0);
    specimen->space = space_new(specimen->trace, specimen->base,
                                &(SpaceOptions){.model = model_find("nvme", NULL)}, NULL);
    return specimen;
}

/* Returns a bit for each combination in which @images have three writes. */
static unsigned combinations(const GPtrArray *images, unsigned a, unsigned b, unsigned c)
{
    unsigned seen = 0;

    for (unsigned i = 0; i < images->len; i++) {
        const uint32_t *content = ((Image *)images->pdata[i])->content;

        seen |= 1U << (!content[a] + 2 * !content[b] + 4 * !content[c]);
    }
    return seen;
}

static void test_covering_arrays(void)
{
    for (unsigned count = 3; count <= 35; count += 4) {
        g_autoptr(Specimen) specimen = flat_specimen(count);
        g_autoptr(GPtrArray) pairs = offered_by_rung(specimen->space, COVERAGE_PAIRS);
        g_autoptr(GPtrArray) both = offered_by_rung(specimen->space, COVERAGE_TRIPLES);
        bool pairs_suffice = true;

        g_ptr_array_extend_and_steal(both, offered_by_rung(specimen->space, COVERAGE_PAIRS));
        for (unsigned i = 0; i < count * count * count; i++) {
            unsigned a = i % count, b = i / count % count, c = i / count / count;

            if (a < b && b < c) {
                g_assert_cmpint(__builtin_popcount(combinations(pairs, a, c, c)), ==, 4);
                g_assert_cmphex(combinations(both, a, b, c), ==, 0xff);
                pairs_suffice &= combinations(pairs, a, b, c) == 0xff;
            }
        }
        g_assert_false(pairs_suffice);
        g_assert_cmpuint(both->len, <=, 44);
    }
}

static void test_each_write(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(9);
    g_autoptr(GPtrArray) prefixes = offered_by_rung(specimen->space, COVERAGE_PREFIXES);
    g_autoptr(GPtrArray) dropped = offered_by_rung(specimen->space, COVERAGE_EACH_DROPPED);
    g_autoptr(GPtrArray) alone = offered_by_rung(specimen->space, COVERAGE_EACH_ALONE);

    g_assert_true(prefixes->len == 10 && dropped->len == 9 && alone->len == 9);
    for (unsigned i = 0; i < 9 * 9; i++) {
        g_assert_cmpint(((Image *)prefixes->pdata[i / 9])->content[i % 9] != 0, ==, i % 9 < i / 9);
        g_assert_cmpint(((Image *)dropped->pdata[i / 9])->content[i % 9] != 0, ==, i % 9 != i / 9);
        g_assert_cmpint(((Image *)alone->pdata[i / 9])->content[i % 9] != 0, ==, i % 9 == i / 9);
    }
}

static void test_coverage_follows_budget(void)
{
    static const uint64_t budgets[] = {
        [COVERAGE_NONE] = 30,       [COVERAGE_PREFIXES] = 31, [COVERAGE_EACH_DROPPED] = 60,
        [COVERAGE_EACH_ALONE] = 89, [COVERAGE_PAIRS] = 100,   [COVERAGE_TRIPLES] = 400,
    };
    g_autoptr(Specimen) specimen = flat_specimen(30);

    for (Coverage expected = COVERAGE_NONE; expected <= COVERAGE_TRIPLES; expected++) {
        g_auto(Fake) fake = fake_new(true, 400, budgets[expected]);

        g_assert_cmpint(generate("auto", specimen->space, &fake, NULL), ==, expected);
        g_assert_cmpuint(fake.sink.examined, ==, budgets[expected]);
    }
}

static void note_examined(void *fake)
{
    ((Fake *)fake)->weight = (double)((Fake *)fake)->sink.examined;
}

/* Returns how many images had been examined at the interlude, or 0 if there was none. */
static double examined_at_interlude(uint64_t writes, uint64_t budget)
{
    g_autoptr(Specimen) specimen = flat_specimen(writes);
    g_auto(Fake) fake = fake_new(true, 400, budget);
    Generation generation = {.space = specimen->space,
                             .sink = &fake.sink,
                             .budget = budget,
                             .interlude = note_examined,
                             .interlude_data = &fake};

    ladder_climb(&generation);
    g_assert_cmpint(generation.coverage, ==, COVERAGE_TRIPLES);
    return fake.weight;
}

static void test_interlude_only_where_hopeless(void)
{
    g_assert_cmpfloat_with_epsilon(examined_at_interlude(30, 800), 742, 9);
    g_assert_cmpfloat(examined_at_interlude(8, 256), ==, 0);
}

static void test_huge_space_is_covered(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(200);
    g_auto(Fake) fake = fake_new(true, 6, 100);

    g_assert_cmpint(generate("auto", specimen->space, &fake, NULL), ==, COVERAGE_EXHAUSTIVE);
    g_assert_cmpfloat(fake.weight, ==, 0x1p200);
}

/* Listing every prefix of such a trace would take time in the square of its length. */
static void test_long_trace_is_covered_first(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(5000);
    g_auto(Fake) fake = fake_new(true, 3, 100);

    g_assert_cmpint(generate("auto", specimen->space, &fake, NULL), ==, COVERAGE_EXHAUSTIVE);
    g_assert_cmpuint(fake.offers, <, 100);
}

static void test_full_refuses_at_once(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(10);
    g_auto(Fake) tight = fake_new(false, 1, 1023);
    g_auto(Fake) enough = fake_new(false, 1, 1024);
    GError *error = NULL;

    generate("full", specimen->space, &tight, &error);
    expect_error(&error, EXIT_INPUT, "1024 distinct images exceed the budget of 1023");
    g_assert_cmpuint(tight.sink.examined, ==, 0);
    g_assert_cmpint(generate("full", specimen->space, &enough, NULL), ==, COVERAGE_EXHAUSTIVE);
    g_assert_cmpfloat(nominal_orders(specimen->space, NULL), ==, 3628800.0 * 10);
}

static void test_heuristic_varies_what_is_read(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(10);
    g_auto(Fake) fake = fake_new(false, 1, 1024);

    g_assert_cmpint(generate("heuristic", specimen->space, &fake, NULL), ==, COVERAGE_NONE);
    g_assert_cmpuint(fake.sink.examined, ==, 2);
}

static Hash hash_of_random(const Space *space, uint64_t seed)
{
    g_autoptr(GPtrArray) images = offered_by(space, "random", seed);

    g_assert_cmpuint(images->len, ==, 1 + 3 * 20);
    return image_hash(images->pdata[10]);
}

static void test_random_is_seeded(void)
{
    g_autoptr(Specimen) specimen = flat_specimen(20);

    g_assert_true(
        XXH128_isEqual(hash_of_random(specimen->space, 7), hash_of_random(specimen->space, 7)));
    g_assert_false(
        XXH128_isEqual(hash_of_random(specimen->space, 7), hash_of_random(specimen->space, 8)));
}

void add_algorithm_tests(void)
{
    g_test_add_func("/algorithm/pruning-loses-nothing", test_pruning_loses_nothing);
    g_test_add_func("/algorithm/regions-check-as-lists-do", test_regions_check_as_lists_do);
    g_test_add_func("/algorithm/interlude-only-where-hopeless", test_interlude_only_where_hopeless);
    g_test_add_func("/algorithm/covering-arrays", test_covering_arrays);
    g_test_add_func("/algorithm/each-write", test_each_write);
    g_test_add_func("/algorithm/coverage-follows-budget", test_coverage_follows_budget);
    g_test_add_func("/algorithm/huge-space-is-covered", test_huge_space_is_covered);
    g_test_add_func("/algorithm/long-trace-is-covered-first", test_long_trace_is_covered_first);
    g_test_add_func("/algorithm/full-refuses-at-once", test_full_refuses_at_once);
    g_test_add_func("/algorithm/heuristic-varies-what-is-read", test_heuristic_varies_what_is_read);
    g_test_add_func("/algorithm/random-is-seeded", test_random_is_seeded);
    add_tearing_tests();
}
