/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/image-list.h"

#include "imagegen/epoch.h"
#include "imagegen/region.h"

#define MAX_ESTIMATED_CLUSTERS 200000

struct ImageList {
    const Space *space;
    const bool *pinned;
    uint64_t limit;
    GHashTable *spans; /* an image's hash -> its spans */
    ImageSink *sink;   /* while it is offered */
};

typedef bool ImageVisitor(const ImageList *list, Image *image);

static bool next_picks(const Epoch *epoch, uint32_t *picks)
{
    for (unsigned i = 0; i < epoch->clusters->len; i++) {
        if (++picks[i] < epoch_cluster(epoch, i)->choices->len) {
            return true;
        }
        picks[i] = 0;
    }
    return false;
}

/* Gives @visit each image of each epoch, unless an epoch has more than the limit. */
static bool visit_all(const ImageList *list, ImageVisitor *visit)
{
    g_autoptr(Epoch) epoch = epoch_walk(list->space, list->pinned, false);

    while (epoch_next(epoch)) {
        g_autofree uint32_t *picks = g_new0(uint32_t, epoch->clusters->len + 1);

        if (region_count(epoch, NULL) > (double)list->limit) {
            return false;
        }
        do {
            if (!visit(list, epoch_image(epoch, picks))) {
                return false;
            }
        } while (next_picks(epoch, picks));
    }
    return !epoch->too_large;
}

static bool note_span(const ImageList *list, Image *new_image)
{
    g_autoptr(Image) image = new_image;
    Hash hash = image_hash(image);
    GArray *spans = g_hash_table_lookup(list->spans, &hash);
    Span span = g_array_index(image->spans, Span, 0);

    if (!spans) {
        g_hash_table_insert(list->spans, g_memdup2(&hash, sizeof hash), g_array_ref(image->spans));
    } else if (g_array_index(spans, Span, spans->len - 1).last + 1 == span.first) {
        g_array_index(spans, Span, spans->len - 1).last = span.last;
    } else {
        g_array_append_val(spans, span);
    }
    return image_list_count(list) <= list->limit;
}

ImageList *image_list_new(const Space *space, const bool *pinned, uint64_t limit)
{
    g_autoptr(ImageList) list = g_new(ImageList, 1);

    *list = (ImageList){space, pinned, limit, hash_table_new((GDestroyNotify)g_array_unref), NULL};
    return visit_all(list, note_span) ? g_steal_pointer(&list) : NULL;
}

void image_list_free(ImageList *list)
{
    g_hash_table_unref(list->spans);
    g_free(list);
}

uint64_t image_list_count(const ImageList *list)
{
    return g_hash_table_size(list->spans);
}

static bool offer_once(const ImageList *list, Image *new_image)
{
    g_autoptr(Image) image = new_image;
    Hash hash = image_hash(image);
    const GArray *spans = g_hash_table_lookup(list->spans, &hash);

    if (!spans) {
        return true;
    }
    g_array_append_vals(g_array_set_size(image->spans, 0), spans->data, spans->len);
    g_hash_table_remove(list->spans, &hash);
    image->weight = 1;
    return list->sink->offer(list->sink, g_steal_pointer(&image));
}

bool image_list_offer(ImageList *list, ImageSink *sink)
{
    list->sink = sink;
    return visit_all(list, offer_once);
}

double image_list_estimate(const Space *space, const bool *pinned)
{
    g_autoptr(Epoch) epoch = epoch_walk(space, pinned, true);
    size_t clusters = 0;
    double sum = 0;

    while (epoch_next(epoch)) {
        sum += region_count(epoch, NULL);
        if ((clusters += epoch->clusters->len) > MAX_ESTIMATED_CLUSTERS) {
            return 0;
        }
    }
    return epoch->too_large ? 0 : sum;
}

static bool fail_budget(const Generation *generation, const bool *pinned, GError **error)
{
    double count = image_list_estimate(generation->space, pinned);
    g_autofree char *how_many = count > 0 && count < 1e300
                                    ? g_strdup_printf(count < 1e15 ? "%.0f" : "%.1e", count)
                                    : g_strdup("too many");

    g_set_error(error, OVER_BUDGET, EXIT_INPUT,
                "%s distinct images exceed the budget of %" G_GUINT64_FORMAT
                "; raise --budget, or use --algorithm auto",
                how_many, generation->budget);
    return false;
}

bool image_list_cover(Generation *generation, const bool *pinned, Coverage coverage, GError **error)
{
    g_autoptr(ImageList) list = image_list_new(generation->space, pinned, generation->budget);

    if (list && image_list_offer(list, generation->sink)) {
        generation_reach(generation, coverage);
    }
    return list || fail_budget(generation, pinned, error);
}
