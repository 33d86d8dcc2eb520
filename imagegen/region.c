#include "imagegen/region.h"

#include <math.h>

/* How many regions are examined ahead of need, so that every guest has work. */
#define LOOKAHEAD 16

typedef struct {
    bool *allowed;
    Image *image;
    const GArray *uses; /* once it has been examined */
    unsigned next_use;  /* the region has been narrowed by the uses before this one */
} Region;

typedef struct {
    const Epoch *epoch;
    ImageSink *sink;
    uint32_t *offsets; /* where each cluster's flags begin; then their end */
    int32_t *owners;   /* each atom's cluster, or -1 */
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

/* Takes @allowed. Its image is the one that can arise first, which durability is strictest with. */
static Region *region_new(const Cover *cover, bool *allowed)
{
    const Epoch *epoch = cover->epoch;
    g_autofree uint32_t *picks = g_new(uint32_t, epoch->clusters->len + 1);

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        const GPtrArray *choices = epoch_cluster(epoch, i)->choices;
        uint32_t best = NEVER;

        for (uint32_t j = 0; j < choices->len; j++) {
            if (allowed[cover->offsets[i] + j] && ((Choice *)choices->pdata[j])->first < best) {
                best = ((Choice *)choices->pdata[j])->first;
                picks[i] = j;
            }
        }
    }
    return g_memdup2(&(Region){allowed, epoch_image(epoch, picks), NULL, 0}, sizeof(Region));
}

/* Narrows @region to the choices that agree with its image on @atom. Returns the rest, or NULL. */
static bool *split(const Cover *cover, Region *region, uint32_t atom)
{
    if (cover->owners[atom] < 0) {
        return NULL;
    }
    unsigned index = (unsigned)cover->owners[atom];
    const Cluster *cluster = epoch_cluster(cover->epoch, index);
    uint32_t offset = cover->offsets[index];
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
    bool ok = offer_copy(cover, region, region_count(cover->epoch, region->allowed));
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
    unsigned atoms = epoch->space->atoms->len;
    g_autofree uint32_t *offsets = g_new0(uint32_t, epoch->clusters->len + 1);
    g_autofree int32_t *owners = g_new(int32_t, atoms + 1);

    memset(owners, 0xff, (atoms + 1) * sizeof *owners);
    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        const Cluster *cluster = epoch_cluster(epoch, i);

        offsets[i + 1] = offsets[i] + cluster->choices->len;
        for (uint32_t j = 0; j < cluster->atom_count; j++) {
            owners[cluster->atom + j] = (int32_t)i;
        }
    }
    return cover_regions(&(Cover){epoch, sink, offsets, owners});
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
