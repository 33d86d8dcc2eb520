/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/model-shapes.h"

#define T KernelId
const Shape kernel_shape = {STRUCT(PLAIN(name), PLAIN(spec), PLAIN(release),
                                   PLAIN(version, SPARSE))},
            inline_kernel_shape = {STRUCT(NAMED("kernel", release), NAMED("kernel_name", name),
                                          NAMED("kernel_version", version, SPARSE))};

static const Shape *shape_of(Arena *arena, const Option *option)
{
    if (option->kind == OPTION_CHOICE) {
        GStrv words = g_strsplit(option->placeholder, "|", -1);

        return ARENA_NEW(arena, Shape, SHAPE_ENUM, sizeof(unsigned),
                         .names = (const char *const *)ARENA_KEEP(arena, words, g_strfreev));
    }
    return option->kind >= OPTION_NUMBER ? &u64_shape
           : option->kind >= OPTION_TEXT ? &text_shape
           : option->kind == OPTION_LIST ? &texts_shape
                                         : &flag_shape;
}

static json_t *encode_options(const void *data)
{
    g_autoptr(Arena) arena = arena_new();
    const Options *options = data;
    json_t *json = json_object();

    for (const Option *option = option_table; option->name; option++) {
        if (options->given[option->offset]) {
            json_object_set_new(
                json, option->name,
                shape_encode(shape_of(arena, option), (const char *)data + option->offset, false));
        }
    }
    return json;
}

/* Of two options with one name, it is the first that gets stored. */
static bool decode_options(Reader *reader, const json_t *json, void *data)
{
    g_autoptr(json_t) rest = json_copy((json_t *)json);
    Options *options = data;

    *options = default_options;
    options->timers = TIMERS_OFF; /* as in all that was stored without it */
    for (const Option *option = option_table; option->name; option++) {
        const json_t *value = json_object_get(rest, option->name);

        if (value && !shape_read(reader, option->name, shape_of(reader->arena, option), value,
                                 (char *)data + option->offset)) {
            return false;
        }
        if (value && option->kind == OPTION_NUMBER &&
            OPTION_FIELD(uint64_t, options, option) - option->low > option->high - option->low) {
            g_string_append_printf(reader->place, ".%s", option->name);
            return shape_refuse(reader, "a whole number within its limits");
        }
        options->given[option->offset] |= value != NULL;
        json_object_del(rest, option->name);
    }
    if (!OPTION_GIVEN(options, plan.tearing)) { /* stored before writes were torn by default */
        OPTION_SET(options, plan.tearing, options->plan.torn ? TEARING_PIECES : TEARING_NONE);
        OPTION_GIVEN(options, plan.torn) = true;
    }
    return json_is_object(json) || shape_refuse(reader, "an object");
}

const Shape options_shape = {SHAPE_CUSTOM, sizeof(Options), .encode = encode_options,
                             .decode = decode_options};

static json_t *encode_plan(const void *plan)
{
    Options options = default_options;

    options_set_plan(&options, plan);
    return encode_options(&options);
}

static bool decode_plan(Reader *reader, const json_t *json, void *plan)
{
    Options options;
    bool ok = decode_options(reader, json, &options);

    *(Plan *)plan = options.plan;
    return ok;
}

const Shape plan_shape = {SHAPE_CUSTOM, sizeof(Plan), .encode = encode_plan, .decode = decode_plan};
