/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/epoch.h"

#include "common/search.h"

/* For listing the choices of one epoch. */
#define ALLOWANCE ((size_t)96 << 20)

Epoch *epoch_walk(const Space *space, const bool *pinned, bool find_survivors)
{
    Epoch *epoch = g_new(Epoch, 1);

    *epoch = (Epoch){
        .space = space,
        .clusters = g_array_new(FALSE, FALSE, sizeof(Cluster)),
        .pinned = pinned,
        .find_survivors = find_survivors,
        .settled = image_new(space),
        .live = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
    };
    g_array_set_clear_func(epoch->clusters, cluster_clear);
    return epoch;
}

void epoch_free(Epoch *epoch)
{
    g_array_unref(epoch->clusters);
    g_array_unref(epoch->live);
    image_free(epoch->settled);
    g_free(epoch);
}

static int compare_atoms(gconstpointer a, gconstpointer b, gpointer space)
{
    uint32_t left = space_unit(space, *(const uint32_t *)a)->reach,
             right = space_unit(space, *(const uint32_t *)b)->reach;

    return (left > right) - (left < right);
}

static int compare_indexes(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Makes the units that are submitted by @instant live, and sorts all by their place on the disk. */
static void admit(Epoch *epoch, uint32_t instant)
{
    for (uint32_t count = count_up_to(epoch->space->units, instant); epoch->submitted < count;
         epoch->submitted++) {
        g_array_append_val(epoch->live, epoch->submitted);
    }
    g_array_sort_with_data(epoch->live, compare_atoms, (gpointer)epoch->space);
}

/* Finds the cluster that begins with live unit @from, puts its units in order, and counts them. */
static uint32_t delimit(const Epoch *epoch, uint32_t from, Cluster *cluster)
{
    uint32_t *units = &g_array_index(epoch->live, uint32_t, from);
    uint32_t start = space_unit(epoch->space, units[0])->reach, end = start + 1, count = 0;

    for (; from + count < epoch->live->len && space_unit(epoch->space, units[count])->reach < end;
         count++) {
        const Unit *unit = space_unit(epoch->space, units[count]);

        end = MAX(end, unit->reach + unit->reach_count);
    }
    qsort(units, count, sizeof *units, compare_indexes);
    *cluster = (Cluster){start, end - start, NULL};
    return count;
}

/* What the durable units so far have made of an atom. */
typedef struct {
    uint32_t content, open_until;
    bool in_doubt; /* different contents were in flight together */
} Landed;

/*
 * Counts the first of these units that are durable, leave one content in whatever order they land,
 * and have landed before the rest are sent. One discard of a whole disk joins all later writes into
 * one cluster, whose choices would be too many to list if those had to be sorted out again.
 */
static uint32_t count_settled(const Epoch *epoch, const Cluster *cluster, const uint32_t *units,
                              uint32_t count)
{
    const Space *space = epoch->space;
    g_autofree Landed *atoms = g_new0(Landed, cluster->atom_count);
    uint32_t settled = 0, doubts = 0, latest = 0;

    for (uint32_t i = 0; i < count && space_unit(space, units[i])->durable <= epoch->span.first;
         i++) {
        const Unit *unit = space_unit(space, units[i]);
        const uint32_t *contents = space_unit_contents(space, unit);
        uint32_t end = space_settled(space, unit, true);
        Landed *atom = atoms + (unit->atom - cluster->atom);

        for (uint32_t j = 0; j < unit->atom_count; j++, atom++) {
            bool in_doubt =
                unit->submit < atom->open_until && (atom->in_doubt || atom->content != contents[j]);

            doubts = doubts + in_doubt - atom->in_doubt;
            *atom = (Landed){contents[j], MAX(atom->open_until, end), in_doubt};
        }
        latest = MAX(latest, end);
        if (!doubts && (i + 1 == count || latest <= space_unit(space, units[i + 1])->submit)) {
            settled = i + 1;
        }
    }
    return settled;
}

static void drop_settled(Epoch *epoch)
{
    uint32_t kept = 0;

    for (uint32_t from = 0, count; from < epoch->live->len; from += count) {
        Cluster cluster;

        count = delimit(epoch, from, &cluster);
        const uint32_t *units = &g_array_index(epoch->live, uint32_t, from);
        uint32_t settled = count_settled(epoch, &cluster, units, count);
        for (uint32_t i = 0; i < count; i++) {
            if (i < settled) {
                image_land(epoch->settled, units[i]);
            } else {
                g_array_index(epoch->live, uint32_t, kept++) = units[i];
            }
        }
    }
    g_array_set_size(epoch->live, kept);
}

/* Returns when the next epoch begins, or NEVER if all its images need a write yet to come. */
static uint32_t survival_instant(const Epoch *epoch)
{
    const Space *space = epoch->space;

    if (!epoch->find_survivors || epoch->next == space->epochs->len) {
        return NEVER;
    }
    uint32_t instant = epoch_following(epoch).first;
    for (uint32_t i = epoch->submitted; i < count_up_to(space->units, instant); i++) {
        if (space_unit(space, i)->durable <= instant) {
            return NEVER;
        }
    }
    return instant;
}

static bool find_clusters(Epoch *epoch)
{
    size_t allowance = ALLOWANCE;
    ClusterRules now = {epoch->space, epoch->settled->content, epoch->span.last, epoch->pinned,
                        &allowance};
    ClusterRules then = now;
    bool ok = true;

    then.instant = survival_instant(epoch);
    epoch->may_survive = then.instant != NEVER;
    for (uint32_t from = 0, count; ok && from < epoch->live->len; from += count) {
        Cluster cluster;

        count = delimit(epoch, from, &cluster);
        const uint32_t *units = &g_array_index(epoch->live, uint32_t, from);
        Cluster later = cluster;
        ok = cluster_find_choices(&cluster, units, count, &now);
        if (ok && epoch->may_survive) {
            ok = cluster_find_choices(&later, units, count, &then);
            cluster_mark_survivors(&cluster, &later);
            cluster_clear(&later);
        }
        g_array_append_val(epoch->clusters, cluster);
    }
    return ok;
}

bool epoch_next(Epoch *epoch)
{
    g_array_set_size(epoch->clusters, 0);
    if (epoch->next == epoch->space->epochs->len) {
        return false;
    }
    epoch->span = g_array_index(epoch->space->epochs, Span, epoch->next++);
    admit(epoch, epoch->span.first);
    drop_settled(epoch);
    admit(epoch, epoch->span.last);
    epoch->too_large = !find_clusters(epoch);
    return !epoch->too_large;
}

Image *epoch_image(const Epoch *epoch, const uint32_t *picks)
{
    Image *image = image_copy(epoch->settled);
    Span span = epoch->span;

    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        const Cluster *cluster = epoch_cluster(epoch, i);
        const Choice *choice = cluster->choices->pdata[picks[i]];

        memcpy(image->content + cluster->atom, choice->content,
               cluster->atom_count * sizeof(uint32_t));
        g_array_append_vals(image->units, choice->units, choice->unit_count);
        span.first = MAX(span.first, choice->first);
    }
    g_array_append_val(image->spans, span);
    return image;
}
