/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/shape.h"

typedef LIST(char) AnyList;

bool shape_refuse(Reader *reader, const char *expected)
{
    const char *place = reader->place->str;

    return fail_input(reader->error, "%s%s is not %s", *place ? "the field " : "it",
                      place + (*place == '.'), expected);
}

static bool read_name(Reader *reader, const Shape *shape, const json_t *json, unsigned *index)
{
    for (*index = 0; shape->names[*index]; (*index)++) {
        if (g_strcmp0(shape->names[*index], json_string_value(json)) == 0) {
            return true;
        }
    }
    g_autofree char *words = g_strjoinv(", ", (char **)shape->names + (*index && !**shape->names));
    return shape_refuse(reader, arena_printf(reader->arena, "one of %s", words));
}

static bool read_whole(Reader *reader, const Shape *shape, const json_t *json, void *value)
{
    json_int_t number = json_is_integer(json) ? json_integer_value(json) : -1;

    if (shape->size == 4) {
        *(uint32_t *)value = (uint32_t)number;
    } else {
        *(int64_t *)value = number;
    }
    return (number >= 0 && (shape->size > 4 || number <= UINT32_MAX)) ||
           shape_refuse(reader, "a whole number within its limits");
}

/* One member that is there calls for all that have the same condition. */
static bool read_struct(Reader *reader, const Shape *shape, const json_t *json, char *value)
{
    for (const Member *member = shape->members; member->shape; member++) {
        if (member->when && member->key && json_object_get(json, member->key)) {
            *(bool *)(value + member->when - 1) = true;
        }
    }
    for (const Member *member = shape->members; member->shape; member++) {
        const json_t *part = member->flags & INLINE ? json : json_object_get(json, member->key);

        if ((member->when && !value[member->when - 1]) ||
            (reader->brief && member->flags & BULKY) ||
            (!part && member->flags & (NEWER | SPARSE))) {
            continue;
        }
        if (!shape_read(reader, member->key, member->shape, part, value + member->offset)) {
            return false;
        }
    }
    return true;
}

static char *add_item(Arena *arena, AnyList *list, size_t size)
{
    list->at = arena_make_room(arena, list->at, list->count, size);
    return memset(list->at + list->count++ * size, 0, size);
}

static bool read_array(Reader *reader, const Shape *shape, const json_t *json, void *value)
{
    size_t size = shape->kind == SHAPE_SET ? 0 : shape->item->size, length = reader->place->len;
    bool ok = json_is_array(json) &&
                      (shape->kind != SHAPE_ARRAY || json_array_size(json) * size == shape->size)
                  ? true
                  : shape_refuse(reader, shape->kind == SHAPE_ARRAY ? "a pair" : "a list");

    for (size_t i = 0; ok && i < json_array_size(json); i++) {
        unsigned bit = 0;

        g_string_append_printf(g_string_truncate(reader->place, length), "[%zu]", i);
        if (shape->kind == SHAPE_SET) {
            ok = read_name(reader, shape, json_array_get(json, i), &bit);
            *(unsigned *)value |= 1U << bit;
        } else {
            ok = shape_read(reader, NULL, shape->item, json_array_get(json, i),
                            shape->kind == SHAPE_LIST ? add_item(reader->arena, value, size)
                                                      : (char *)value + i * size);
        }
    }
    return ok;
}

static bool read_object(Reader *reader, const Shape *shape, const json_t *json, void *value)
{
    const Shape *of = shape->item;
    const json_t *part;
    const char *key;
    bool ok = true;

    if (shape->kind == SHAPE_TABLE) {
        for (size_t i = 0; ok && i < shape->size / of->size; i++) {
            part = json_object_get(json, shape->names[i]);
            ok = !part ||
                 shape_read(reader, shape->names[i], of, part, (char *)value + i * of->size);
        }
        return ok;
    }
    json_object_foreach((json_t *)json, key, part) {
        g_autoptr(json_t) name = json_string(key);
        char *item = add_item(reader->arena, value, of->size);

        ok = ok &&
             shape_read(reader, key, of->members[0].shape, name, item + of->members[0].offset) &&
             shape_read(reader, key, of->members[1].shape, part, item + of->members[1].offset);
    }
    return ok;
}

static bool read_value(Reader *reader, const Shape *shape, const json_t *json, void *value)
{
    switch (shape->kind) {
    case SHAPE_FLAG:
        *(bool *)value = json_is_true(json);
        return json_is_boolean(json) || shape_refuse(reader, "true or false");
    case SHAPE_WHOLE:
        return read_whole(reader, shape, json, value);
    case SHAPE_REAL:
    case SHAPE_COUNT:
        *(double *)value = json_number_value(json);
        return (json_is_number(json) && *(double *)value >= 0) ||
               shape_refuse(reader, "a number from 0 on");
    case SHAPE_TEXT:
        return (*(char **)value = arena_text(reader->arena, json_string_value(json))) ||
               shape_refuse(reader, "a text");
    case SHAPE_ENUM:
        return read_name(reader, shape, json, value);
    case SHAPE_POINTER:
        *(void **)value = json_is_null(json)
                              ? NULL
                              : arena_keep(reader->arena, g_malloc0(shape->item->size), g_free);
        return json_is_null(json) || shape_read(reader, NULL, shape->item, json, *(void **)value);
    case SHAPE_SET:
    case SHAPE_LIST:
    case SHAPE_ARRAY:
        return read_array(reader, shape, json, value);
    case SHAPE_CUSTOM:
        return true;
    default:
        return !json_is_object(json)         ? shape_refuse(reader, "an object")
               : shape->kind == SHAPE_STRUCT ? read_struct(reader, shape, json, value)
                                             : read_object(reader, shape, json, value);
    }
}

bool shape_read(Reader *reader, const char *key, const Shape *shape, const json_t *json,
                void *value)
{
    size_t length = reader->place->len;

    if (key) {
        g_string_append(g_string_append_c(reader->place, '.'), key);
    }
    bool ok = json ? read_value(reader, shape, json, value) &&
                         (!shape->decode || shape->decode(reader, json, value))
                   : shape_refuse(reader, "there");
    g_string_truncate(reader->place, length);
    return ok;
}

bool shape_decode(const Shape *shape, const json_t *json, void *value, Arena *arena, bool brief,
                  GError **error)
{
    g_autoptr(GString) place = g_string_new(NULL);

    return shape_read(&(Reader){arena, brief, place, error}, NULL, shape, json, value);
}
