/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/region.h"

#include "common/search.h"

#include <math.h>

/* How many regions are examined ahead of need, so that every guest has work. */
#define LOOKAHEAD 16

typedef struct {
    bool *allowed;
    Image *image;
    const GArray *uses; /* once it has been examined */
    unsigned next_use;  /* the region has been narrowed by the uses before this one */
    bool replaced;      /* its image is not its earliest */
} Region;

typedef struct {
    const Epoch *epoch;
    ImageSink *sink;
    uint32_t *offsets; /* where each cluster's flags begin; then their end */
    bool count_rises;  /* an image that survives the epoch may be due a higher $CHECKPOINT */
} Cover;

double region_count(const Epoch *epoch, const bool *allowed)
{
    double all = 1, surviving = epoch->may_survive;

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        const GPtrArray *choices = epoch_cluster(epoch, i)->choices;
        unsigned count = 0, survivors = 0;

        for (unsigned j = 0; j < choices->len; j++) {
            bool in = !allowed || *allowed++;

            count += in;
            survivors += in && ((Choice *)choices->pdata[j])->survives;
        }
        all *= count;
        surviving = survivors ? surviving * survivors : 0;
    }
    return isinf(all) ? all : all - surviving;
}

static void region_free(gpointer data)
{
    Region *region = data;

    g_free(region->allowed);
    image_free(region->image);
    g_free(region);
}

static const Choice *choice_at(const Epoch *epoch, unsigned cluster, uint32_t index)
{
    return epoch_cluster(epoch, cluster)->choices->pdata[index];
}

static bool all_survive(const Epoch *epoch, const uint32_t *picks)
{
    bool all = epoch->may_survive;

    for (unsigned i = 0; all && i < epoch->clusters->len; i++) {
        all = choice_at(epoch, i, picks[i])->survives;
    }
    return all;
}

/* The image of @picks. Where it matters, its span goes on beyond the epoch as far as it does. */
static Image *image_of(const Cover *cover, const uint32_t *picks)
{
    const Epoch *epoch = cover->epoch;
    Image *image = epoch_image(epoch, picks);

    if (cover->count_rises && all_survive(epoch, picks)) {
        image_set_span(image, epoch->span.last);
        g_array_index(image->spans, Span, 0).last =
            MAX(g_array_index(image->spans, Span, 1).last, epoch_following(epoch).last);
        g_array_set_size(image->spans, 1);
    }
    return image;
}

/* Picks the image that can arise first, which durability is strictest with. */
static uint32_t *pick_earliest(const Cover *cover, const bool *allowed)
{
    const Epoch *epoch = cover->epoch;
    uint32_t *picks = g_new0(uint32_t, epoch->clusters->len + 1);

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        uint32_t best = NEVER;

        for (uint32_t j = 0; j < epoch_cluster(epoch, i)->choices->len; j++) {
            if (allowed[cover->offsets[i] + j] && choice_at(epoch, i, j)->first < best) {
                best = choice_at(epoch, i, j)->first;
                picks[i] = j;
            }
        }
    }
    return picks;
}

/* Changes one pick so that the image ends with the epoch. Returns false if all allowed survive. */
static bool pick_ending(const Cover *cover, const bool *allowed, uint32_t *picks)
{
    const Epoch *epoch = cover->epoch;

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        for (uint32_t j = 0; j < epoch_cluster(epoch, i)->choices->len; j++) {
            if (allowed[cover->offsets[i] + j] && !choice_at(epoch, i, j)->survives) {
                picks[i] = j;
                return true;
            }
        }
    }
    return false;
}

/*
 * Takes @allowed. An image that survives is checked with a later $CHECKPOINT, so it cannot stand
 * for those that do not. One of them is then the region's image, and the earliest comes besides.
 */
static Region *region_new(const Cover *cover, bool *allowed)
{
    g_autofree uint32_t *picks = pick_earliest(cover, allowed);
    bool replaced = cover->count_rises && all_survive(cover->epoch, picks) &&
                    pick_ending(cover, allowed, picks);

    return g_memdup2(&(Region){allowed, image_of(cover, picks), NULL, 0, replaced}, sizeof(Region));
}

/* Narrows @region to the choices that agree with its image on @atom. Returns the rest, or NULL. */
static bool *split(const Cover *cover, Region *region, uint32_t atom)
{
    uint32_t begun = count_up_to(cover->epoch->clusters, atom);
    const Cluster *cluster = begun ? epoch_cluster(cover->epoch, begun - 1) : NULL;

    if (!cluster || atom >= cluster->atom + cluster->atom_count) {
        return NULL;
    }
    uint32_t offset = cover->offsets[begun - 1];
    bool *rest = NULL;

    for (uint32_t j = 0; j < cluster->choices->len; j++) {
        const Choice *choice = cluster->choices->pdata[j];

        if (region->allowed[offset + j] &&
            choice->content[atom - cluster->atom] != region->image->content[atom]) {
            if (!rest) {
                rest = g_memdup2(region->allowed, cover->offsets[cover->epoch->clusters->len]);
                memset(rest + offset, 0, cluster->choices->len);
            }
            rest[offset + j] = true;
            region->allowed[offset + j] = false;
        }
    }
    return rest;
}

static bool offer_copy(const Cover *cover, const Region *region, double weight)
{
    Image *image = image_copy(region->image);

    image->weight = weight;
    return cover->sink->offer(cover->sink, image);
}

static bool offer_earliest(const Cover *cover, const Region *region)
{
    g_autofree uint32_t *picks = pick_earliest(cover, region->allowed);

    return cover->sink->offer(cover->sink, image_of(cover, picks));
}

/* Splits the next part off the last of the @known regions; or counts it, if no part is left. */
static bool advance(const Cover *cover, GQueue *known, GQueue *offered)
{
    Region *region = g_queue_peek_tail(known);

    while (region->next_use < region->uses->len) {
        bool *rest =
            split(cover, region, g_array_index(region->uses, uint32_t, region->next_use++));

        if (rest) {
            g_queue_push_tail(offered, region_new(cover, rest));
            return offer_copy(cover, g_queue_peek_tail(offered), 0);
        }
    }
    bool ok = offer_copy(cover, region, region_count(cover->epoch, region->allowed)) &&
              (!region->replaced || offer_earliest(cover, region));
    region_free(g_queue_pop_tail(known));
    return ok;
}

static bool cover_regions(const Cover *cover)
{
    GQueue known = G_QUEUE_INIT, offered = G_QUEUE_INIT;
    size_t size = cover->offsets[cover->epoch->clusters->len] + 1;
    bool ok = true;

    g_queue_push_tail(&offered, region_new(cover, memset(g_malloc(size), true, size)));
    while (ok && (known.length || offered.length)) {
        if (known.length && offered.length < LOOKAHEAD) {
            ok = advance(cover, &known, &offered);
        } else {
            Region *region = g_queue_pop_head(&offered);

            g_queue_push_tail(&known, region);
            ok = (region->uses = cover->sink->uses(cover->sink, region->image)) != NULL;
        }
    }
    g_queue_clear_full(&known, region_free);
    g_queue_clear_full(&offered, region_free);
    return ok;
}

static bool cover_epoch(const Epoch *epoch, ImageSink *sink)
{
    const Trace *trace = epoch->space->trace;
    g_autofree uint32_t *offsets = g_new0(uint32_t, epoch->clusters->len + 1);

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        offsets[i + 1] = offsets[i] + epoch_cluster(epoch, i)->choices->len;
    }
    bool count_rises = sink->by_checkpoint && trace_checkpoints_by(trace, epoch->span.last) <
                                                  trace_checkpoints_by(trace, trace->end);
    return cover_regions(&(Cover){epoch, sink, offsets, count_rises});
}

bool region_cover(const Space *space, ImageSink *sink)
{
    g_autoptr(Epoch) epoch = epoch_walk(space, NULL, true);

    while (epoch_next(epoch)) {
        if (!cover_epoch(epoch, sink)) {
            return false;
        }
    }
    return !epoch->too_large;
}
