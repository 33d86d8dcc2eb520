/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/text.h"
#include "formats/canonical.h"
#include "formats/model-shapes.h"

#define STATE_ID_LENGTH 12

static void append_complaint(GString *text, const Complaint *complaint)
{
    for (size_t i = 0; i <= complaint->more.count; i++) {
        g_autofree char *line =
            complaint_normalised(i ? complaint->more.at[i - 1] : complaint->found);

        g_string_append(text, line);
    }
}

/* A waiver may excuse one complaint and not the next, so those tell observations apart. */
static Hash hash_of(const Observation *observation, const char *tree, bool whole)
{
    g_autoptr(GString) text = g_string_new(tree);

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (observation->broken.of[i] && (whole || i != PROPERTY_CHECK)) {
            g_string_append_printf(text, " %s", property_names[i]);
        }
        if (observation->broken.of[i] && whole) {
            append_complaint(text, observation->broken.of[i]);
        }
    }
    g_string_append(text, whole ? or_empty(observation->outcome) : "");
    return XXH3_128bits(text->str, text->len);
}

void observation_identify(Arena *arena, Observation *observation)
{
    g_autoptr(json_t) json = shape_encode(&tree_shape, &observation->tree, false);
    g_autofree char *tree = json_dumps(json, JSON_COMPACT | JSON_SORT_KEYS);

    observation->hash = hash_of(observation, tree, true);
    observation->state = arena_printf(arena, "%.*s", STATE_ID_LENGTH,
                                      hash_text(hash_of(observation, tree, false)).text);
}

const Shape logs_shape = {SHAPE_TABLE, sizeof(Logs), step_names, .item = &text_shape},
            step_seconds_shape = {SHAPE_TABLE, sizeof(StepSeconds), step_names,
                                  .item = &real_shape};

#define T Complaint
static const Shape complaint_shape = {STRUCT(PLAIN(path), PLAIN(found), PLAIN(more, SPARSE))};
static const Shape complaints_shape = {SHAPE_TABLE, sizeof(Complaints), property_names,
                                       .item = POINTER_TO(&complaint_shape)};

/* Version 0.2 knew no promises but checkpoints. */
static bool complete_crash(Reader *reader G_GNUC_UNUSED, const json_t *json, void *data)
{
    Crash *crash = data;

    if (!json_object_get(json, "promises")) {
        memcpy(crash->promises, crash->checkpoints, sizeof crash->promises);
    }
    return true;
}

#define SPAN TWO_OF(uint32_t, &u32_shape)

#undef T
#define T Crash
const Shape crash_shape = {
    STRUCT(PLAIN(writes), PLAIN(latest), MEMBER("instants", instants, SPAN), PLAIN(steps),
           MEMBER("checkpoints", checkpoints, SPAN), MEMBER("promises", promises, SPAN, NEWER),
           PLAIN(final), PLAIN(intact, SPARSE), PLAIN(reordered, SPARSE), PLAIN(branch, SPARSE)),
    .decode = complete_crash};

static bool identify(Reader *reader, const json_t *json G_GNUC_UNUSED, void *observation)
{
    observation_identify(reader->arena, observation);
    return true;
}

#undef T
#define T Observation
static const Shape observation_shape = {
    STRUCT(MEMBER("images", images, &count_shape), PLAIN(found_at),
           MEMBER("crashes", crashes, LIST_OF(&crash_shape)), PLAIN(outcome, SPARSE),
           MEMBER("tree", tree, &tree_shape), MEMBER("broken", broken, &complaints_shape),
           MEMBER("logs", logs, &logs_shape)),
    .decode = identify};

static json_t *encode_observations(const void *observations)
{
    return tree_list_encode(&observation_shape, observations);
}

static bool decode_observations(Reader *reader, const json_t *json, void *observations)
{
    return tree_list_decode(reader, &observation_shape, json, observations);
}

const Shape observations_shape = {SHAPE_CUSTOM, sizeof(Observations), .encode = encode_observations,
                                  .decode = decode_observations};

#undef T
#define T Confirmation
const Shape confirmation_shape = {STRUCT(PLAIN(writes), PLAIN(latest), PLAIN(state),
                                         MEMBER("broken", broken, &complaints_shape),
                                         MEMBER("logs", logs, &logs_shape))};
