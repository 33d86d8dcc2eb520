/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tearing by default, held against a space in which every write is torn from the start. */
#include "imagegen/tearing.h"
#include "pipeline/plan.h"
#include "tester/lessons.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"

#define SECTOR 512

typedef struct {
    PassRunner runner;
    const Specimen *specimen;
    unsigned reads; /* how many sectors a recovery looks at */
    bool has_data;  /* every other write is taken for file data */
    Lessons *lessons;
    GHashTable *disks, *outcomes;
    uint64_t examined;
} Fake;

typedef struct {
    ImageSink sink;
    Fake *fake;
    Memo *memo;
    uint64_t limit;
    bool spent;
} Pass;

/* It knows sectors and no atoms, so it is the same in every space. */
static gpointer recover(const char *disk, unsigned reads, GArray *footprint)
{
    uint32_t state = 1;

    for (unsigned i = 0; i < reads; i++) {
        uint64_t sector = state % strlen(disk);

        g_array_append_vals(footprint, &(Access){{sector * SECTOR, SECTOR}, true}, 1);
        state = XXH32(disk + sector, 1, state) | 1U << 31;
    }
    return GUINT_TO_POINTER(state);
}

static const Class *class_of(Pass *pass, const Image *image)
{
    Fake *fake = pass->fake;
    g_autoptr(GArray) footprint = g_array_new(FALSE, FALSE, sizeof(Access));
    g_autofree char *disk = specimen_disk(fake->specimen, image);
    gpointer outcome = recover(disk, fake->reads, footprint);
    bool affordable = fake->examined < pass->limit;
    Class *class;

    if (pass->spent || memo_find(pass->memo, image, affordable, &class) == MEMO_NEW) {
        if ((pass->spent |= !affordable)) {
            return NULL;
        }
        g_autoptr(GArray) uses = footprint_uses(footprint, image->space);
        memo_learn(pass->memo, class, image, uses, outcome);
        lessons_add(fake->lessons, image, ++fake->examined, footprint, outcome);
    }
    g_assert_true(class->outcome == outcome);
    g_hash_table_add(fake->outcomes, outcome);
    g_hash_table_add(fake->disks, g_steal_pointer(&disk));
    return class;
}

static bool offer(ImageSink *sink, Image *new_image)
{
    g_autoptr(Image) image = new_image;

    return class_of((Pass *)sink, image);
}

static bool drain(ImageSink *sink)
{
    sink->examined = ((Pass *)sink)->fake->examined;
    return !((Pass *)sink)->spent;
}

static const GArray *uses(ImageSink *sink, const Image *image)
{
    const Class *class = class_of((Pass *)sink, image);

    return class ? class->uses : NULL;
}

static ImageSink *open_pass(PassRunner *runner, const Space *space)
{
    Pass pass = {{offer, drain, uses, 0, false}, (Fake *)runner, memo_new(true, false), 0, false};

    lessons_teach(pass.fake->lessons, pass.memo, space);
    return g_memdup2(&pass, sizeof pass);
}

static void allow(ImageSink *sink, uint64_t total)
{
    ((Pass *)sink)->limit = total;
    ((Pass *)sink)->spent = false;
}

static void close_pass(ImageSink *sink, bool exhaustive G_GNUC_UNUSED)
{
    memo_free(((Pass *)sink)->memo);
    g_free(sink);
}

static bool keep_file_data(PassRunner *runner, bool *writes, GError **error G_GNUC_UNUSED)
{
    const Fake *fake = (Fake *)runner;

    for (uint32_t id = 1; id <= nominal_writes(fake->specimen->space); id++) {
        writes[id] &= fake->has_data && id % 2;
    }
    return true;
}

static Fake fake_new(const Specimen *specimen, unsigned reads, bool has_data)
{
    return (Fake){{open_pass, allow, close_pass, keep_file_data},
                  specimen,
                  reads,
                  has_data,
                  lessons_new(),
                  g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  g_hash_table_new(NULL, NULL),
                  0};
}

static void fake_clear(Fake *fake)
{
    lessons_free(fake->lessons);
    g_hash_table_unref(fake->disks);
    g_hash_table_unref(fake->outcomes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fake, fake_clear)

typedef enum { ALL_TORN, NONE_TORN, TORN_LATER } Manner;

static Coverage cover(Fake *fake, Manner manner, const char *algorithm, uint64_t budget,
                      Tears *tears)
{
    const Specimen *specimen = fake->specimen;
    SpaceOptions options = specimen->space->options;

    options.later =
        (Blocks){{.size = manner == TORN_LATER ? options.torn.size : 0}, specimen->base};
    options.torn.size = manner == ALL_TORN ? options.torn.size : 0;
    g_autoptr(Space) space = space_new(specimen->trace, specimen->base, &options, NULL);
    Generation whole = {.space = space, .budget = budget, .seed = 1, .permutations = 2};
    g_assert_true(tearing_run(&fake->runner, algorithm_find(algorithm, NULL), &whole, tears, NULL));
    return whole.coverage;
}

static bool includes(GHashTable *set, GHashTable *subset)
{
    g_autoptr(GList) keys = g_hash_table_get_keys(subset);
    bool all = true;

    for (const GList *key = keys; key; key = key->next) {
        all &= g_hash_table_contains(set, key->data);
    }
    return all;
}

static void test_claims_are_true(void)
{
    static const char *const algorithms[] = {"auto", "full",   "auto",     "sequential",
                                             "auto", "random", "heuristic"};
    unsigned gained = 0, short_of_all = 0;

    for (unsigned seed = 0; seed < 900; seed++) {
        /* heuristic examines the image after the last write, crash point or not. */
        SpecimenKind kind = {"nvme", 1 + (seed % 4 == 0), seed % 3 == 0 && seed % 7 != 6,
                             seed % 5 < 2, false};
        g_autoptr(Specimen) specimen =
            seed < 700 ? specimen_random(seed, &kind) : specimen_random_pair(seed, &kind);
        unsigned reads = seed % 11 < 4 ? 2 : 30;
        g_auto(Fake) all = fake_new(specimen, reads, false);
        g_auto(Fake) none = fake_new(specimen, reads, false);
        g_auto(Fake) later = fake_new(specimen, reads, seed % 2);
        Tears tears;

        cover(&all, ALL_TORN, "full", 1000, &tears);
        Coverage alone = cover(&none, NONE_TORN, algorithms[seed % 7], 1000, &tears);
        g_assert_cmpint(cover(&later, TORN_LATER, algorithms[seed % 7], 1000, &tears), ==, alone);
        g_assert_cmpuint(later.examined - tears.examined, ==, none.examined);
        g_assert_true(includes(later.outcomes, none.outcomes) && includes(all.disks, later.disks));
        /* No class is examined again in a later pass. */
        g_assert_true(later.has_data || kind.checkpoints_only ||
                      tears.examined ==
                          g_hash_table_size(later.outcomes) - g_hash_table_size(none.outcomes));
        if (tears.coverage == COVERAGE_EXHAUSTIVE) {
            g_assert_true(includes(later.outcomes, all.outcomes));
            gained += !includes(none.outcomes, all.outcomes);
        }
        short_of_all += !includes(later.outcomes, all.outcomes);
    }
    g_assert_true(gained > 50 && short_of_all > 5);
}

static void test_whole_writes_keep_the_budget(void)
{
    unsigned cut_short = 0;

    for (unsigned seed = 0; seed < 200; seed++) {
        g_autoptr(Specimen) specimen =
            specimen_random(seed, &(SpecimenKind){"nvme", 1, false, true, false});
        g_auto(Fake) none = fake_new(specimen, 30, false);
        g_auto(Fake) tight = fake_new(specimen, 30, false);
        g_auto(Fake) roomy = fake_new(specimen, 30, false);
        Tears tears;

        cover(&none, NONE_TORN, "auto", 1000, &tears);
        g_assert_cmpint(cover(&tight, TORN_LATER, "auto", none.examined, &tears), ==,
                        COVERAGE_EXHAUSTIVE);
        g_assert_cmpuint(tight.examined, ==, none.examined);
        cover(&roomy, TORN_LATER, "auto", 1000, &tears);
        g_assert_cmpuint(tears.examined, <=, none.examined + 8);
        cut_short += tears.coverage != COVERAGE_EXHAUSTIVE;
    }
    g_assert_cmpuint(cut_short, >, 0);
}

static uint64_t instants_in(const Space *space, const Specimen *specimen)
{
    uint64_t instants = 0;

    EACH_IN(const Span, span, space->epochs) {
        for (uint32_t instant = span->first; instant <= span->last; instant++) {
            instants |= (uint64_t)1 << (instant - specimen->offset);
        }
    }
    return instants;
}

/* Else a workload would shrink to one that fails only while it is being shrunk. */
static void test_the_last_cut_is_one_of_all(void)
{
    const Plan plan = {
        .model = "nvme", .crash_points = CRASH_AT_CHECKPOINTS, .tearing = TEARING_NONE};
    unsigned fewer = 0;

    for (unsigned seed = 0; seed < 100; seed++) {
        g_autoptr(Specimen) specimen =
            specimen_random(seed, &(SpecimenKind){"nvme", 0, true, false, false});
        Recording recording = {
            .last_cut_only = true, .base = &(Base){.fd = specimen->base}, .trace = specimen->trace};
        g_autoptr(Space) last = plan_space(&plan, &recording, NULL, NULL);
        uint64_t all = instants_in(specimen->space, specimen);

        g_assert_cmphex(instants_in(last, specimen) & ~all, ==, 0);
        fewer += instants_in(last, specimen) != all;
    }
    g_assert_cmpuint(fewer, >, 0);
}

static void test_tears_keep_the_instants(void)
{
    for (unsigned seed = 0; seed < 100; seed++) {
        g_autoptr(Specimen) specimen =
            specimen_random(seed, &(SpecimenKind){"nvme", 0, seed % 2, false, true});

        specimen->space->options.later = (Blocks){.cut.size = SECTOR, .base_fd = specimen->base};

        g_autoptr(Space) torn = tearing_space(specimen->space, NULL, NULL);

        g_assert_cmphex(instants_in(torn, specimen), ==, instants_in(specimen->space, specimen));
    }
}

void add_tearing_tests(void)
{
    g_test_add_func("/tearing/claims-are-true", test_claims_are_true);
    g_test_add_func("/tearing/whole-writes-keep-the-budget", test_whole_writes_keep_the_budget);
    g_test_add_func("/tearing/the-last-cut-is-one-of-all", test_the_last_cut_is_one_of_all);
    g_test_add_func("/tearing/tears-keep-the-instants", test_tears_keep_the_instants);
}
