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

json_t *stage_images(const Lab *lab, const Job *job, json_t *plan, GError **error)
{
    g_auto(Opened) opened = {NULL};
    g_autoptr(GHashTable) seen = hash_table_new(NULL);
    Counter counter = {.sink = {.offer = count_image, .drain = is_within_budget},
                       .seen = seen,
                       .budget = (uint64_t)json_int(plan, "budget")};

    if (!plan_open(&opened, job, plan, lab->bases, error)) {
        return NULL;
    }
    if (opened.space->options.later.size) {
        json_object_set_new(plan, "torn",
                            json_integer((json_int_t)opened.space->options.later.size));
    }
    Generation generation = {.space = opened.space,
                             .sink = &counter.sink,
                             .budget = counter.budget,
                             .seed = (uint64_t)json_int(plan, "seed"),
                             .permutations = (unsigned)json_int(plan, "permutations")};
    bool needs_guest = opened.algorithm->uses != USES_NOTHING;
    if (!needs_guest && !opened.algorithm->generate(&generation, error)) {
        return NULL;
    }
    bool listed = generation.coverage == COVERAGE_EXHAUSTIVE;
    double possible = count_possible(opened.space, counter.budget, &listed);
    return json_pack(
        "{s{so* so*}}", "images", "possible", possible ? json_count(possible) : NULL, "distinct",
        needs_guest ? NULL : json_count(listed ? possible : (double)counter.sink.examined));
}
