/*
 * auto: exhaustive wherever that fits the budget after pruning, and beyond it a stated guarantee.
 * The samples come first, except on a long trace. That wastes nothing: each one that needs an
 * examination belongs to a class of images that exhaustive coverage would have to examine too.
 */
#include "imagegen/census.h"
#include "imagegen/region.h"
#include "imagegen/samples.h"

/* Up to here images are listed, which counts them exactly, and beyond it covered by regions. */
#define MAX_LISTED 20000

/* Random images go on while each such batch of them finds something to examine. */
#define RANDOM_BATCH 128

/*
 * An image takes time in proportion to the trace, even if it needs no guest. So the samples may be
 * this many times the budget, or have this many units in all, whichever is more.
 */
#define SAMPLES_PER_EXAMINATION 16
#define SAMPLED_UNITS 200000000

/* With more units than this, so many regions are tried before the samples. */
#define LONG_TRACE 4096
#define QUICK_OFFERS 128

/* Passes so many images on, without their weights. */
typedef struct {
    ImageSink sink;
    ImageSink *inner;
    uint64_t offers;
} Ration;

static bool is_left(Ration *ration, bool inner_is_open)
{
    ration->sink.examined = ration->inner->examined;
    return inner_is_open && ration->offers;
}

static bool ration_offer(ImageSink *sink, Image *image)
{
    Ration *ration = (Ration *)sink;

    image->weight = 0;
    ration->offers -= ration->offers != 0;
    return is_left(ration, ration->inner->offer(ration->inner, image));
}

static bool ration_drain(ImageSink *sink)
{
    Ration *ration = (Ration *)sink;

    return is_left(ration, ration->inner->drain(ration->inner));
}

static const GArray *ration_uses(ImageSink *sink, const Image *image)
{
    return ((Ration *)sink)->inner->uses(((Ration *)sink)->inner, image);
}

static Ration ration_of(ImageSink *inner, uint64_t offers)
{
    return (Ration){{ration_offer, ration_drain, ration_uses, 0}, inner, offers};
}

static void sample_randomly(const Generation *generation)
{
    const Space *space = generation->space;
    g_autoptr(GRand) random = generation_random(generation);
    ImageSink *sink = generation->sink;
    uint64_t before;

    do {
        before = sink->examined;
        for (int i = 0; i < RANDOM_BATCH; i++) {
            uint32_t instant = g_array_index(space->epochs, Span,
                                             g_rand_int_range(random, 0, (int)space->epochs->len))
                                   .last;
            g_autoptr(GArray) possible = space_possible(space, instant);
            uint32_t count = (uint32_t)g_rand_int_range(random, 0, (int)possible->len + 1);

            sample_shuffle(possible, random);
            if (!sink->offer(sink, sample_image(space, instant, (uint32_t *)possible->data, count,
                                                random))) {
                return;
            }
        }
    } while (sink->drain(sink) && sink->examined > before);
}

static void climb_guarantees(Generation *generation)
{
    static bool (*const samplers[])(const Generation *) = {
        [GUARANTEE_PREFIXES] = sample_prefixes,     [GUARANTEE_EACH_DROPPED] = sample_each_dropped,
        [GUARANTEE_EACH_ALONE] = sample_each_alone, [GUARANTEE_PAIRS] = sample_pairs,
        [GUARANTEE_TRIPLES] = sample_triples,
    };
    uint64_t samples = MAX(SAMPLES_PER_EXAMINATION * generation->budget,
                           SAMPLED_UNITS / (generation->space->units->len + 1));
    Ration ration = ration_of(generation->sink, samples);
    Generation rationed = *generation;
    bool ok = true;

    rationed.sink = &ration.sink;
    for (Guarantee next = GUARANTEE_PREFIXES; ok && next <= GUARANTEE_TRIPLES; next++) {
        ok = samplers[next](&rationed) && generation_reach(&rationed, next);
    }
    if (ok) {
        sample_randomly(&rationed);
    }
    generation->guarantee = rationed.guarantee;
}

/* Most of a long trace is often data that nothing points to yet, and a few regions cover it all. */
static bool is_covered_quickly(const Generation *generation)
{
    Ration ration = ration_of(generation->sink, QUICK_OFFERS);

    return generation->space->units->len > LONG_TRACE &&
           region_cover(generation->space, &ration.sink);
}

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    g_autoptr(Census) census = census_take(generation->space, NULL, MAX_LISTED);
    ImageSink *sink = generation->sink;

    if (!(census && census_count(census) <= generation->budget) &&
        !is_covered_quickly(generation)) {
        climb_guarantees(generation);
    }
    if (sink->drain(sink) &&
        (census ? census_offer(census, sink) : region_cover(generation->space, sink))) {
        generation_reach(generation, GUARANTEE_EXHAUSTIVE);
    }
    return true;
}

ALGORITHM(auto, .uses = USES_PRUNING, .generate = generate)
