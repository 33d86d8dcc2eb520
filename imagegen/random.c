/* SPDX-License-Identifier: GPL-2.0-or-later */
/* random: in each epoch, every prefix of a few random permutations of the possible writes. */
#include "imagegen/samples.h"

static bool offer_epoch(const Generation *generation, uint32_t instant, GRand *random)
{
    g_autoptr(GArray) possible = space_possible(generation->space, instant);
    ImageSink *sink = generation->sink;
    bool ok = sink->offer(sink, sample_image(generation->space, instant, NULL, 0, random));

    for (unsigned i = 0; ok && i < generation->permutations; i++) {
        sample_shuffle(possible, random);
        for (uint32_t count = 1; ok && count <= possible->len; count++) {
            ok = sink->offer(sink, sample_image(generation->space, instant,
                                                (uint32_t *)possible->data, count, random));
        }
    }
    return ok;
}

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    const GArray *epochs = generation->space->epochs;
    g_autoptr(GRand) random = generation_random(generation);
    bool ok = true;

    generation->nominal = generation->permutations * nominal_writes(generation->space);
    for (unsigned i = 0; ok && i < epochs->len; i++) {
        ok = offer_epoch(generation, g_array_index(epochs, Span, i).last, random);
    }
    return true;
}

ALGORITHM(random, .generate = generate)
