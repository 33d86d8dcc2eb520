#include "pipeline/stages.h"

#include "imagegen/census.h"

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

json_t *stage_images(const Lab *lab, const Job *job, json_t *plan, GError **error)
{
    g_auto(Opened) opened = {NULL};
    g_autoptr(GHashTable) seen = hash_table_new(NULL);
    Counter counter = {
        {count_image, is_within_budget, NULL, 0}, seen, (uint64_t)json_int(plan, "budget"), false};

    if (!plan_open(&opened, job, plan, lab->bases, error)) {
        return NULL;
    }
    Generation generation = {opened.space,
                             &counter.sink,
                             counter.budget,
                             (uint64_t)json_int(plan, "seed"),
                             (unsigned)json_int(plan, "permutations"),
                             GUARANTEE_NONE,
                             0};
    bool needs_guest = opened.algorithm->uses != USES_NOTHING;
    if (!needs_guest && !opened.algorithm->generate(&generation, error)) {
        return NULL;
    }
    double possible = generation.guarantee == GUARANTEE_EXHAUSTIVE
                          ? (double)counter.sink.examined
                          : census_estimate(opened.space, NULL);
    return json_pack("{s{so* so*}}", "images", "possible", possible ? json_count(possible) : NULL,
                     "distinct", needs_guest ? NULL : json_count((double)counter.sink.examined));
}
