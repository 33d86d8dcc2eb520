/*
 * auto: exhaustive wherever that fits the budget after pruning, and beyond it a stated guarantee.
 * The samples come first. That wastes nothing: each one that needs an examination belongs to a
 * class of images that exhaustive coverage would have to examine too.
 */
#include "imagegen/census.h"
#include "imagegen/region.h"
#include "imagegen/samples.h"

/* Up to here images are listed, which counts them exactly, and beyond it covered by regions. */
#define MAX_LISTED 20000

/* Random images go on while each such batch of them finds something to examine. */
#define RANDOM_BATCH 128

static bool sample_randomly(const Generation *generation)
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
                return false;
            }
        }
    } while (sink->drain(sink) && sink->examined > before);
    return sink->drain(sink);
}

static bool climb_guarantees(Generation *generation)
{
    static bool (*const samplers[])(const Generation *) = {
        [GUARANTEE_PREFIXES] = sample_prefixes,     [GUARANTEE_EACH_DROPPED] = sample_each_dropped,
        [GUARANTEE_EACH_ALONE] = sample_each_alone, [GUARANTEE_PAIRS] = sample_pairs,
        [GUARANTEE_TRIPLES] = sample_triples,
    };

    for (Guarantee next = GUARANTEE_PREFIXES; next <= GUARANTEE_TRIPLES; next++) {
        if (!samplers[next](generation) || !generation_reach(generation, next)) {
            return false;
        }
    }
    return sample_randomly(generation);
}

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    g_autoptr(Census) census = census_take(generation->space, NULL, MAX_LISTED);
    bool fits = census && census_count(census) <= generation->budget;

    if ((fits || climb_guarantees(generation)) &&
        (census ? census_offer(census, generation->sink)
                : region_cover(generation->space, generation->sink))) {
        generation_reach(generation, GUARANTEE_EXHAUSTIVE);
    }
    return true;
}

ALGORITHM(auto, .uses = USES_PRUNING, .generate = generate)
