/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/ladder.h"

#include "imagegen/region.h"
#include "imagegen/samples.h"

/* Random images go on while each such batch of them finds something to examine. */
#define RANDOM_BATCH 128

/* An interlude may have this part of the budget. Whether it is due is asked after each stride. */
#define INTERLUDE_PART 16
#define STRIDE 16

/*
 * An image takes time in proportion to the trace, even if it needs no guest. So for each image of
 * the budget there may be this many samples, or samples with this many units, whichever is more.
 */
#define SAMPLES_PER_EXAMINATION 16
#define UNITS_PER_EXAMINATION 49152

/* With more units than this, so many regions are tried before the samples. */
#define LONG_TRACE 4096
#define QUICK_OFFERS 128

/* Passes so many images on, without their weights. */
typedef struct {
    ImageSink sink;
    ImageSink *inner;
    uint64_t offers;
} Ration;

static bool ration_offer(ImageSink *sink, Image *image)
{
    Ration *ration = (Ration *)sink;

    image->weight = 0;
    ration->offers -= ration->offers != 0;
    return ration->inner->offer(ration->inner, image) && ration->offers;
}

static bool ration_drain(ImageSink *sink)
{
    Ration *ration = (Ration *)sink;
    bool is_open = ration->inner->drain(ration->inner);

    sink->examined = ration->inner->examined;
    return is_open && ration->offers;
}

static const GArray *ration_uses(ImageSink *sink, const Image *image)
{
    return ((Ration *)sink)->inner->uses(((Ration *)sink)->inner, image);
}

static Ration ration_of(ImageSink *inner, uint64_t offers)
{
    return (Ration){
        {ration_offer, ration_drain, ration_uses, inner->examined, inner->by_checkpoint},
        inner,
        offers};
}

static bool offer_random(const Generation *generation, GRand *random)
{
    const Space *space = generation->space;
    int epoch = g_rand_int_range(random, 0, (int)space->epochs->len);
    uint32_t instant = g_array_index(space->epochs, Span, epoch).last;
    g_autoptr(GArray) possible = space_possible(space, instant);
    uint32_t count = (uint32_t)g_rand_int_range(random, 0, (int)possible->len + 1);

    sample_shuffle(possible, random);
    return generation->sink->offer(
        generation->sink, sample_image(space, instant, (uint32_t *)possible->data, count, random));
}

/*
 * Whether the budget is nearly spent, and far more classes are left than it can pay for. The share
 * of the last @offered random images that were new, since @before were examined, estimates them.
 */
static bool is_hopeless(const Generation *generation, uint64_t before, unsigned offered)
{
    uint64_t share = generation->budget / INTERLUDE_PART + STRIDE;
    ImageSink *sink = generation->sink;

    if (before + offered + share < generation->budget || !sink->drain(sink)) {
        return false;
    }
    uint64_t left = generation->budget - sink->examined, fresh = sink->examined - before;
    return left <= share && sink->examined * fresh > 2 * left * (offered - fresh);
}

static void sample_randomly(const Generation *generation)
{
    g_autoptr(GRand) random = generation_random(generation);
    ImageSink *sink = generation->sink;
    bool may_pause = generation->interlude != NULL;
    uint64_t before;

    do {
        before = sink->examined;
        for (unsigned offered = 1; offered <= RANDOM_BATCH; offered++) {
            if (!offer_random(generation, random)) {
                return;
            }
            if (may_pause && offered % STRIDE == 0 && is_hopeless(generation, before, offered)) {
                generation->interlude(generation->interlude_data);
                may_pause = false;
            }
        }
    } while (sink->drain(sink) && sink->examined > before);
}

void ladder_climb(Generation *generation)
{
    uint64_t samples =
        MIN(generation->budget, UINT32_MAX) *
        MAX(SAMPLES_PER_EXAMINATION, UNITS_PER_EXAMINATION / (generation->space->units->len + 1));
    Ration ration = ration_of(generation->sink, samples);
    Generation rationed = *generation;
    /* Where units land in order, the higher rungs lose some of their images, and promise nothing.
     */
    Coverage top = generation->space->trace->medium.kind == MEDIUM_NVME ? COVERAGE_TRIPLES
                                                                        : COVERAGE_EACH_DROPPED;
    bool ok = true;

    rationed.sink = &ration.sink;
    for (Coverage next = COVERAGE_PREFIXES; ok && next <= COVERAGE_TRIPLES; next++) {
        ok = sample_rung(&rationed, next) && generation_reach(&rationed, MIN(next, top));
    }
    if (ok) {
        sample_randomly(&rationed);
    }
    generation->coverage = rationed.coverage;
}

/* Most of a long trace is often data that nothing points to yet, and a few regions cover it all. */
bool ladder_is_needless(const Generation *generation)
{
    Ration ration = ration_of(generation->sink, QUICK_OFFERS);

    return generation->space->units->len > LONG_TRACE &&
           region_cover(generation->space, &ration.sink);
}

void ladder_finish(Generation *generation, ImageList *list)
{
    ImageSink *sink = generation->sink;

    if (sink->drain(sink) &&
        (list ? image_list_offer(list, sink) : region_cover(generation->space, sink))) {
        generation_reach(generation, COVERAGE_EXHAUSTIVE);
    }
}
