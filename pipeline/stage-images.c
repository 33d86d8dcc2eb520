/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/stages.h"

#include "imagegen/image-list.h"
#include "imagegen/tearing.h"

typedef struct {
    ImageSink sink;
    GHashTable *seen;
    uint64_t budget;
    bool spent;
} Counter;

static bool count_image(ImageSink *sink, Image *new_image)
{
    Counter *counter = (Counter *)sink;
    g_autoptr(Image) image = new_image;
    Hash hash = image_hash(image);

    if (!g_hash_table_contains(counter->seen, &hash)) {
        counter->spent |= sink->examined == counter->budget;
        sink->examined +=
            !counter->spent && g_hash_table_add(counter->seen, g_memdup2(&hash, sizeof hash));
    }
    return !counter->spent;
}

static bool is_within_budget(ImageSink *sink)
{
    return !((Counter *)sink)->spent;
}

/* With tearing by default, that includes torn images. Returns 0 if they are too many to count. */
static double count_possible(const Space *whole, uint64_t limit, bool *listed)
{
    g_autoptr(Space) finest = (Space *)tearing_finest(whole);
    g_autoptr(ImageList) list = finest && *listed ? image_list_new(finest, NULL, limit) : NULL;

    *listed = list != NULL;
    return list ? (double)image_list_count(list) : finest ? image_list_estimate(finest, NULL) : 0;
}

static bool count_images(const Space *space, const Algorithm *algorithm, Selection *selection,
                         GError **error)
{
    const Plan *plan = &selection->plan;
    g_autoptr(GHashTable) seen = hash_table_new(NULL);
    Counter counter = {
        {.offer = count_image, .drain = is_within_budget}, seen, plan->budget, false};
    Generation generation = {space, &counter.sink, plan->budget, plan->seed,
                             .permutations = (unsigned)plan->permutations};
    bool needs_guest = algorithm->uses != USES_NOTHING;

    if (!needs_guest && !algorithm->generate(&generation, error)) {
        return false;
    }
    bool listed = generation.coverage == COVERAGE_EXHAUSTIVE;
    selection->images.possible = count_possible(space, counter.budget, &listed);
    selection->images.distinct = needs_guest ? 0
                                 : listed    ? selection->images.possible
                                             : (double)counter.sink.examined;
    return true;
}

bool choose_images(JobRun *run, GError **error)
{
    Selection *selection = &run->records.selection;
    const Algorithm *algorithm = algorithm_find(selection->plan.algorithm, error);

    if (!algorithm || !need_space(run, error)) {
        return false;
    }
    if (run->space->options.later.cut.size) {
        selection->plan.torn = run->space->options.later.cut.size;
    }
    return !(run->wants & WANT_STATES) || count_images(run->space, algorithm, selection, error);
}
