/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/samples.h"

#include "imagegen/order.h"

#include "common/search.h"

/* An image takes time in proportion to the trace, so sample_tears() stops after so many units. */
#define MAX_TORN_UNITS 32000000

/* sample_spread() visits at most so many places. */
#define MAX_PLACES 8192U

static bool offer(const Generation *generation, uint32_t instant, Presence *present,
                  uint32_t parameter)
{
    return generation->sink->offer(generation->sink,
                                   image_at(generation->space, instant, present, &parameter));
}

static uint32_t epoch_end(const Space *space, unsigned index)
{
    return g_array_index(space->epochs, Span, index).last;
}

static bool is_below(uint32_t index, const void *count)
{
    return index < *(const uint32_t *)count;
}

static bool is_not(uint32_t index, const void *other)
{
    return index != *(const uint32_t *)other;
}

static bool is_just(uint32_t index, const void *other)
{
    return index == *(const uint32_t *)other;
}

static bool prefixes(const Generation *generation)
{
    const Space *space = generation->space;
    uint32_t next = 0; /* the shortest prefix that has not been offered */

    for (unsigned i = 0; i < space->epochs->len; i++) {
        uint32_t instant = epoch_end(space, i), submitted = count_up_to(space->units, instant),
                 durable = 0;

        for (uint32_t unit = 0; unit < submitted; unit++) {
            if (space_unit(space, unit)->durable <= instant) {
                next = MAX(next, unit + 1); /* a prefix holds all that is durable */
                durable++;
            }
        }
        for (; next <= submitted; next++) {
            if (!offer(generation, instant, is_below, next - durable)) {
                return false;
            }
        }
    }
    return true;
}

static bool offer_each(const Generation *generation, uint32_t instant, uint32_t count,
                       Presence *present)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!offer(generation, instant, present, i)) {
            return false;
        }
    }
    return true;
}

/*
 * A row of the covering arrays is a mask: a unit is present if its index has an odd number of the
 * mask's bits. Two indexes differ in some bit, so masks of up to one bit, and their complements,
 * cover all pairs. For three indexes the two differences are independent in some two bits, so masks
 * of up to two bits cover all triples. Every index is given a top bit, which makes the complement.
 */
#define COMPLEMENT (1U << 31)

static bool has_parity(uint32_t index, const void *mask)
{
    return __builtin_parity((index | COMPLEMENT) & *(const uint32_t *)mask);
}

static bool offer_rows(const Generation *generation, uint32_t instant, uint32_t mask)
{
    return offer(generation, instant, has_parity, mask) &&
           offer(generation, instant, has_parity, mask | COMPLEMENT);
}

static bool pairs(const Generation *generation, uint32_t instant, uint32_t possible)
{
    bool ok = offer_rows(generation, instant, 0);

    for (uint32_t bit = 1; ok && bit < possible; bit *= 2) {
        ok = offer_rows(generation, instant, bit);
    }
    return ok;
}

/* The rows that triples need besides those of pairs. */
static bool triples(const Generation *generation, uint32_t instant, uint32_t possible)
{
    bool ok = true;

    for (uint32_t high = 2; high < possible; high *= 2) {
        for (uint32_t low = 1; ok && low < high; low *= 2) {
            ok = offer_rows(generation, instant, high | low);
        }
    }
    return ok;
}

bool sample_rung(const Generation *generation, Coverage rung)
{
    bool ok = true;

    if (rung == COVERAGE_PREFIXES) {
        return prefixes(generation);
    }
    for (unsigned i = 0; ok && i < generation->space->epochs->len; i++) {
        uint32_t instant = epoch_end(generation->space, i);
        g_autoptr(GArray) possible = space_possible(generation->space, instant);

        ok = rung == COVERAGE_EACH_DROPPED ? offer_each(generation, instant, possible->len, is_not)
             : rung == COVERAGE_EACH_ALONE ? offer_each(generation, instant, possible->len, is_just)
             : rung == COVERAGE_PAIRS      ? pairs(generation, instant, possible->len)
                                           : triples(generation, instant, possible->len);
    }
    return ok;
}

typedef struct {
    const Space *space;
    const GArray *possible;
    const bool *chosen;
    uint32_t from, to; /* of the possible units, these are absent; if none, every other piece is */
    uint32_t parity;
    int64_t *units_left;
} Tear;

static const Unit *torn_unit(const Tear *tear, uint32_t index)
{
    return space_unit(tear->space, g_array_index(tear->possible, uint32_t, index));
}

static bool escapes(uint32_t index, const void *data)
{
    const Tear *tear = data;
    const Unit *unit = torn_unit(tear, index);

    return tear->from < tear->to ? index < tear->from || index >= tear->to
                                 : !tear->chosen[unit->write_id] || unit->piece % 2 == tear->parity;
}

static bool offer_tear(const Generation *generation, uint32_t instant, Tear tear)
{
    *tear.units_left -= generation->space->units->len;
    return *tear.units_left >= 0 &&
           generation->sink->offer(generation->sink,
                                   image_at(generation->space, instant, escapes, &tear));
}

static bool offer_halves(const Generation *generation, uint32_t instant, Tear tear)
{
    bool ok = true;

    for (uint32_t first = 0, end = 1; ok && first < tear.possible->len; first = end++) {
        while (end < tear.possible->len && torn_unit(&tear, end)->piece) {
            end++;
        }
        if (end - first > 1 && tear.chosen[torn_unit(&tear, first)->write_id]) {
            Tear head = tear, tail = tear;

            head.from = tail.to = (first + end) / 2;
            head.to = end;
            tail.from = first;
            ok = offer_tear(generation, instant, head) && offer_tear(generation, instant, tail);
        }
    }
    return ok;
}

bool sample_tears(const Generation *generation, const bool *chosen)
{
    const Space *space = generation->space;
    int64_t units_left = MAX_TORN_UNITS;
    bool ok = true;

    for (uint32_t round = 0; round < 3; round++) {
        for (unsigned i = 0; ok && i < space->epochs->len; i++) {
            uint32_t instant = epoch_end(space, i);
            g_autoptr(GArray) possible = space_possible(space, instant);
            Tear tear = {space, possible, chosen, 0, 0, round, &units_left};

            ok = round < 2 ? offer_tear(generation, instant, tear)
                           : offer_halves(generation, instant, tear);
        }
    }
    return ok;
}

static bool by_chance(uint32_t index G_GNUC_UNUSED, const void *random)
{
    return g_rand_boolean((GRand *)random);
}

/* Returns the instants at which a crash can first leave something new, or must keep more. */
static GArray *list_places(const Space *space)
{
    GArray *places = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    const Trace *trace = space->trace;
    unsigned unit = 0;

    for (unsigned i = 0; i < space->epochs->len; i++) {
        uint32_t last = epoch_end(space, i);
        uint32_t first = g_array_index(space->epochs, Span, i).first;

        for (uint32_t promise = trace_promises_by(trace, first); first < last;) {
            uint32_t write = unit < space->units->len ? space_unit(space, unit)->submit : NEVER;
            uint32_t mark = promise < trace->promises->len
                                ? g_array_index(trace->promises, uint32_t, promise)
                                : NEVER;

            first = MIN(MIN(write, mark), last);
            unit += first == write;
            promise += first == mark;
            g_array_append_vals(places, &first, first < last);
        }
        g_array_append_val(places, last);
    }
    return places;
}

/* The end comes first, then the middle, then the quarters, and so on. */
bool sample_spread(const Generation *generation, bool in_order)
{
    g_autoptr(GArray) places = list_places(generation->space);
    g_autoptr(GRand) random = generation_random(generation);
    unsigned count = MIN(places->len, MAX_PLACES), bits = g_bit_storage(count);
    g_autofree bool *visited = g_new0(bool, places->len);
    bool ok = true;

    for (uint32_t turn = 0, kind = 0; ok && count && turn < 1U << bits; turn++) {
        uint64_t reversed = 0;

        for (unsigned bit = 0; bit < bits; bit++) {
            reversed = reversed << 1 | (turn >> bit & 1);
        }

        size_t index = places->len - 1 - (reversed * places->len >> bits);
        uint32_t instant = g_array_index(places, uint32_t, index);
        if (visited[index]) {
            continue;
        }
        visited[index] = true;
        ok = in_order ? offer(generation, instant, NULL, 0)
                      : offer(generation, instant, is_below, 0) &&
                            generation->sink->offer(
                                generation->sink, image_at(generation->space, instant,
                                                           kind++ % 2 ? by_chance : NULL, random));
    }
    return ok;
}

typedef struct {
    double time;
    uint32_t unit;
} Landing;

static int compare_landings(gconstpointer a, gconstpointer b)
{
    return (((const Landing *)a)->time > ((const Landing *)b)->time) -
           (((const Landing *)a)->time < ((const Landing *)b)->time);
}

Image *sample_image(const Space *space, uint32_t instant, const uint32_t *possible, uint32_t count,
                    GRand *random)
{
    g_autoptr(GArray) landings = g_array_new(FALSE, FALSE, sizeof(Landing));
    g_autofree bool *present = g_new0(bool, space->units->len + 1);
    g_autofree bool *barred = g_new0(bool, space->atoms->len + 1);
    Image *image = image_new(space);

    for (uint32_t i = 0; i < count; i++) {
        present[possible[i]] = true;
    }
    for (uint32_t i = 0, submitted = count_up_to(space->units, instant); i < submitted; i++) {
        const Unit *unit = space_unit(space, i);
        bool durable = unit->durable <= instant;

        if (order_admits(unit, durable || present[i], barred)) {
            double time = unit->ordered
                              ? unit->submit
                              : g_rand_double_range(random, unit->submit,
                                                    space_settled(space, unit, durable) + 0.5);

            g_array_append_vals(landings, &(Landing){time, i}, 1);
        }
    }
    g_array_sort(landings, compare_landings);
    for (unsigned i = 0; i < landings->len; i++) {
        image_land(image, g_array_index(landings, Landing, i).unit);
    }
    image_set_span(image, instant);
    return image;
}

void sample_shuffle(GArray *units, GRand *random)
{
    uint32_t *unit = (uint32_t *)units->data;

    for (unsigned i = units->len; i > 1; i--) {
        int other = g_rand_int_range(random, 0, (int)i);
        uint32_t kept = unit[other];

        unit[other] = unit[i - 1];
        unit[i - 1] = kept;
    }
}
