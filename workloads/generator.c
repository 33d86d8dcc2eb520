/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A workload of n steps is a number of n digits, each a choice and a point. Most numbers are
 * refused, as symmetric to another or as invalid. Stepping through them by a stride that shares no
 * factor with their count visits each once, and needs no memory.
 */
#include "workloads/generator.h"

#include "common/hash.h"
#include "workloads/choices.h"

#define GOLDEN_SECTION 0.6180339887498949
#define MAX_COUNTED 50000000ULL /* numbers: a second or two */
#define ESTIMATED_FROM 4000000ULL
#define MAX_REFUSALS 100000

typedef struct {
    unsigned length;
    uint64_t size, stride, number; /* of the listed lengths */
    uint64_t visited, yielded;
} Cursor;

struct Generator {
    Bounds bounds;
    Choices choices;
    Features features;
    Omission omission;
    bool any_usable;
    Cursor cursor;
    Workload *workload;
};

static uint64_t greatest_divisor(uint64_t a, uint64_t b)
{
    return b ? greatest_divisor(b, a % b) : a;
}

static uint64_t draw(uint64_t seed, uint64_t counter)
{
    return XXH3_64bits_withSeed(&counter, sizeof counter, seed);
}

static Cursor cursor_at(const Generator *generator, unsigned length)
{
    Cursor cursor = {.length = length,
                     .size = generator->any_usable && generator->bounds.lengths & BIT(length)};

    for (unsigned i = 0; i < MIN(length, BOUNDS_MAX_LISTED); i++) {
        cursor.size *= (uint64_t)generator->choices.all->len * generator->choices.point_count;
    }
    if (cursor.size) {
        for (cursor.stride = (uint64_t)((double)cursor.size * GOLDEN_SECTION);
             greatest_divisor(cursor.size, cursor.stride) != 1;) {
            cursor.stride++;
        }
        cursor.number = draw(generator->bounds.seed, length) % cursor.size;
    }
    return cursor;
}

static bool allow(const Generator *generator, const CoreStep *step, bool is_last, uint64_t *used)
{
    return !(step->choice->needs & ~generator->features) &&
           choices_allow(&generator->choices, step, is_last, used);
}

static bool decode_steps(const Generator *generator, Cursor *cursor, CoreStep *steps)
{
    const Choices *choices = &generator->choices;
    uint64_t number = cursor->number, used = 0;

    cursor->number += cursor->stride;
    cursor->number -= cursor->number >= cursor->size ? cursor->size : 0;
    for (unsigned i = 0; i < cursor->length; i++) {
        uint64_t radix = (uint64_t)choices->all->len * choices->point_count;
        unsigned digit = (unsigned)(number % radix);

        steps[i] =
            (CoreStep){&g_array_index(choices->all, CoreChoice, digit / choices->point_count),
                       digit % choices->point_count};
        if (!allow(generator, &steps[i], i + 1 == cursor->length, &used)) {
            return false;
        }
        number /= radix;
    }
    return true;
}

/* Each core is about as likely as any other, however many parameters it has. */
static void draw_steps(const Generator *generator, const Cursor *cursor, CoreStep *steps)
{
    const Choices *choices = &generator->choices;
    unsigned cores = generator->bounds.cores >> CORE_FIRST_SPECIAL ? CORE_COUNT
                     : generator->bounds.cores >> CORE_FIRST_WIDE  ? CORE_FIRST_SPECIAL
                                                                   : CORE_FIRST_WIDE;
    uint64_t seed = draw(draw(generator->bounds.seed, cursor->length), cursor->visited), used = 0;

    for (unsigned i = 0, counter = 0; i < cursor->length; counter++) {
        uint64_t random = draw(seed, counter), now_used = used;
        unsigned core = (uint16_t)random % cores,
                 count = choices->starts[core + 1] - choices->starts[core];

        if (count) {
            steps[i] = (CoreStep){&g_array_index(choices->all, CoreChoice,
                                                 choices->starts[core] + (random >> 32) % count),
                                  (uint16_t)(random >> 16) % choices->point_count};
            if (allow(generator, &steps[i], i + 1 == cursor->length, &now_used)) {
                used = now_used;
                i++;
            }
        }
    }
}

/* Moves to the next workload of the cursor's length, visiting at most @limit numbers in all. */
static bool advance(const Generator *generator, Cursor *cursor, uint64_t limit, Workload *workload)
{
    bool listed = cursor->length <= BOUNDS_MAX_LISTED;
    uint64_t end = !cursor->size ? 0 : listed ? cursor->size : cursor->visited + MAX_REFUSALS;
    CoreStep steps[BOUNDS_MAX_LENGTH];

    while (cursor->visited < MIN(end, limit) &&
           (!generator->bounds.sample || cursor->yielded < generator->bounds.sample)) {
        cursor->visited++;
        if (!listed) {
            draw_steps(generator, cursor, steps);
        }
        if ((!listed || decode_steps(generator, cursor, steps)) &&
            dependencies_build(workload, &generator->bounds, steps, cursor->length)) {
            cursor->yielded++;
            return true;
        }
    }
    return false;
}

const Workload *generator_next(Generator *generator)
{
    while (!advance(generator, &generator->cursor, UINT64_MAX, generator->workload)) {
        if (generator->cursor.length == BOUNDS_MAX_LENGTH) {
            return NULL;
        }
        generator->cursor = cursor_at(generator, generator->cursor.length + 1);
    }
    return generator->workload;
}

static double count_length(const Generator *generator, unsigned length, bool *exact)
{
    g_autoptr(Workload) workload = workload_new(generator->bounds.paths);
    Cursor cursor = cursor_at(generator, length);
    double sample = (double)generator->bounds.sample;

    if (length > BOUNDS_MAX_LISTED) {
        return advance(generator, &cursor, UINT64_MAX, workload) ? sample : 0;
    }
    while (advance(generator, &cursor, cursor.size <= MAX_COUNTED ? cursor.size : ESTIMATED_FROM,
                   workload)) {
    }
    if (cursor.visited == cursor.size || (sample && cursor.yielded == generator->bounds.sample)) {
        return (double)cursor.yielded;
    }
    double all = (double)cursor.yielded / (double)cursor.visited * (double)cursor.size;
    *exact &= sample && sample < all / 2;
    return sample ? MIN(sample, all) : all;
}

double generator_count(const Generator *generator, bool *exact)
{
    double count = 0;

    *exact = true;
    for (unsigned length = 1; length <= BOUNDS_MAX_LENGTH; length++) {
        count += count_length(generator, length, exact);
    }
    return count;
}

Omission generator_omission(const Generator *generator)
{
    return generator->omission;
}

static void sort_out_choices(Generator *generator)
{
    Cores usable = 0;

    EACH_IN(const CoreChoice, choice, generator->choices.all) {
        Features missing = choice->needs & ~generator->features;

        generator->omission.features |= missing;
        *(missing ? &generator->omission.cores : &usable) |= CORE_BIT(choice->core);
    }
    generator->omission.partly = generator->omission.cores & usable;
    generator->any_usable = usable;
}

Generator *generator_new(const Options *options, Features features, GError **error)
{
    g_auto(Bounds) bounds = {NULL};

    if (!bounds_parse(&bounds, options, error)) {
        return NULL;
    }
    Generator *generator = g_new0(Generator, 1);
    generator->bounds = bounds;
    generator->features = features;
    generator->workload = workload_new(paths_ref(bounds.paths));
    choices_init(&generator->choices, &generator->bounds);
    sort_out_choices(generator);
    return generator;
}

void generator_free(Generator *generator)
{
    workload_free(generator->workload);
    choices_clear(&generator->choices);
    bounds_clear(&generator->bounds);
    g_free(generator);
}
