/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/documents.h"

#include "formats/json-file.h"
#include "formats/model-shapes.h"

const Shape results_shape = {SHAPE_LIST, sizeof(Results), .item = &result_shape};

static json_t *encode_standing(const void *data)
{
    const Standing *standing = data;
    json_t *json =
        json_pack("{ss ss}", "test", standing->job->test->name, "fs", standing->job->profile->name);

    json_object_update_new(json, shape_encode(&inline_kernel_shape, &standing->job->kernel, false));
    json_object_update_new(json, record_encode(&standing->records, standing->stage, true));
    return json;
}

static const Shape standing_shape = {SHAPE_CUSTOM, sizeof(Standing), .encode = encode_standing};
const Shape standings_shape = {SHAPE_LIST, sizeof(Standings), .item = &standing_shape};

#define T Comparison
static const Shape comparison_shape = {
    STRUCT(PLAIN(test), PLAIN(fs), PLAIN(kernel), PLAIN(model), PLAIN(algorithm), PLAIN(seed),
           PLAIN(note, SPARSE), MEMBER(NULL, images, &images_shape, INLINE, WHEN(measured)),
           PLAIN(states, WHEN(measured)), PLAIN(missed, WHEN(measured)),
           PLAIN(until_last_state, WHEN(measured)), PLAIN(findings, WHEN(measured)),
           MEMBER("states_at", states_at, LIST_OF(&u64_shape), WHEN(measured)),
           MEMBER("findings_at", findings_at, LIST_OF(&u64_shape), WHEN(measured)),
           PLAIN(seconds, WHEN(measured)),
           MEMBER("guarantee", coverage, &coverage_shape, WHEN(measured)))};
const Shape comparisons_shape = {SHAPE_LIST, sizeof(Comparisons), .item = &comparison_shape};

#undef T
#define T Guarantee
static const Shape guarantee_shape = {
    STRUCT(NAMED("guarantee", name), PLAIN(fs), MEMBER(NULL, kernel, &inline_kernel_shape, INLINE),
           MEMBER("verdict", verdict, ENUM_OF(holds_names)), PLAIN(tests),
           MEMBER("images", images, &count_shape), MEMBER("covered", covered, &coverage_shape))};
const Shape guarantees_shape = {SHAPE_LIST, sizeof(Guarantees), .item = &guarantee_shape};

#undef T
#define T Diagnosis
static const Shape diagnosis_shape = {STRUCT(PLAIN(name), PLAIN(ok), PLAIN(needed), PLAIN(detail))};
const Shape diagnoses_shape = {SHAPE_LIST, sizeof(Diagnoses), .item = &diagnosis_shape};

#undef T
#define T KernelOffer
static const Shape offer_shape = {STRUCT(PLAIN(name), PLAIN(cached))};
const Shape offers_shape = {SHAPE_LIST, sizeof(KernelOffers), .item = &offer_shape};

#undef T
#define T ShownTrace
static const Shape trace_shape = {STRUCT(PLAIN(test, SPARSE), PLAIN(fs, SPARSE),
                                         MEMBER("events", trace, POINTER_TO(&events_shape)))};
const Shape traces_shape = {SHAPE_LIST, sizeof(ShownTraces), .item = &trace_shape};

#undef T
#define T Exported
const Shape exported_shape = {STRUCT(PLAIN(test), PLAIN(fs), PLAIN(state, SPARSE),
                                     PLAIN(writes, SPARSE), PLAIN(output), PLAIN(disk_size),
                                     PLAIN(drives, SPARSE), PLAIN(zones, SPARSE))};

#undef T
#define T MadeBase
const Shape made_base_shape = {
    STRUCT(PLAIN(output), PLAIN(size), PLAIN(partition_offset), PLAIN(partition_size))};

#undef T
#define T WorkloadCount
const Shape workload_count_shape = {
    STRUCT(MEMBER("workloads", workloads, &count_shape), PLAIN(exact))};

void document_print(const char *key, const Shape *shape, const void *value)
{
    json_file_write(json_pack("{so}", key, shape_encode(shape, value, false)), stdout);
}
