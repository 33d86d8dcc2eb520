/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/model-shapes.h"

#define T Ending
static const Shape ending_shape = {STRUCT(PLAIN(skip, SPARSE), PLAIN(error, SPARSE),
                                          MEMBER("exit", exit, &u32_shape, SPARSE),
                                          PLAIN(seconds, NEWER), PLAIN(checksums, SPARSE | BULKY))};

#undef T
#define T ImageCounts
static const Shape counted_shape = {STRUCT(MEMBER("possible", possible, &count_shape, SPARSE),
                                           MEMBER("distinct", distinct, &count_shape, SPARSE))};

#undef T
#define T Explained
static const Shape explained_shape = {
    STRUCT(PLAIN(finding), MEMBER(NULL, explanation, &explanation_shape))};

static bool check_references(Reader *reader, const json_t *json G_GNUC_UNUSED, void *data)
{
    Examined *examined = data;

    examined->has_references =
        MAX(examined->before, examined->after) < examined->observations.count;
    g_string_append(reader->place, examined->before > examined->after ? "before" : "after");
    return examined->has_references || shape_refuse(reader, "the index of an observation");
}

#undef T
#define T Examined
static const Shape examined_shape = {
    STRUCT(MEMBER("images", images, &images_shape), MEMBER("guarantee", coverage, &coverage_shape),
           MEMBER("steps", steps, &step_seconds_shape), PLAIN(before), PLAIN(after),
           MEMBER("observations", observations, &observations_shape, BULKY),
           MEMBER("torn", torn, POINTER_TO(&tears_shape), SPARSE),
           NAMED("examine_seconds", seconds), PLAIN(out_of_time, SPARSE), PLAIN(in_part, SPARSE),
           MEMBER("branches", branches, POINTER_TO(&branches_shape), SPARSE),
           MEMBER("traced", traced, &traced_shape, SPARSE), PLAIN(recovered_by, SPARSE),
           MEMBER("native_only", native_only, LIST_OF(&lead_shape), SPARSE),
           MEMBER("confirmations", confirmations, LIST_OF(&confirmation_shape)),
           MEMBER("explanations", explanations, MAP_OF(&explained_shape), NEWER)),
    .decode = check_references};

#undef T
#define T Records
#define PLAN MEMBER("plan", selection.plan, &plan_shape)

/* What each stage stores besides its ending; and what it does if that stops the job. */
static const Shape found_shapes[STAGE_CLASSIFY][2] = {
    {{STRUCT(NAMED("base", recording.base_id), MEMBER("trace", recording.counts, &counts_shape),
             NAMED("caveat", recording.caveat, WHEN(recording.has_caveat)),
             NAMED("partial", recording.partial, WHEN(recording.has_caveat)),
             NAMED("tools", recording.tools, SPARSE),
             NAMED("after_errors", recording.after_errors, SPARSE),
             NAMED("output", recording.output, SPARSE | BULKY),
             NAMED("resumed", recording.resumed, SPARSE),
             NAMED("checkpoint", recording.checkpoint, SPARSE),
             NAMED("acknowledged", recording.acknowledged, SPARSE),
             NAMED("outages", recording.outages, SPARSE | BULKY),
             NAMED("verdict", recording.verdict, SPARSE | BULKY))}},
    {{STRUCT(MEMBER("images", selection.images, &counted_shape), PLAN)}, {STRUCT(PLAN)}},
    {{STRUCT(MEMBER(NULL, examined, &examined_shape, INLINE))}},
};

json_t *record_encode(const Records *records, Stage stage, bool brief)
{
    const Shape *found = &found_shapes[stage][ending_stops(&records->endings[stage])];
    json_t *json = found->members ? shape_encode(found, records, brief) : json_object();

    json_object_update_new(json, shape_encode(&ending_shape, &records->endings[stage], brief));
    return json;
}

static bool decode_record(Reader *reader, const json_t *json, void *data)
{
    const RecordOf *of = data;
    Ending *ending = &of->records->endings[of->stage];

    if (!shape_read(reader, NULL, &ending_shape, json, ending)) {
        return false;
    }
    const Shape *found = &found_shapes[of->stage][ending_stops(ending)];
    return !found->members || shape_read(reader, NULL, found, json, of->records);
}

const Shape record_shape = {SHAPE_CUSTOM, sizeof(RecordOf), .decode = decode_record};
