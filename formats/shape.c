/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/shape.h"

#include "common/text.h"

#include <float.h>

typedef LIST(char) AnyList;

const Shape flag_shape = {SHAPE_FLAG, .size = sizeof(bool)},
            u32_shape = {SHAPE_WHOLE, .size = sizeof(uint32_t)},
            u64_shape = {SHAPE_WHOLE, .size = sizeof(uint64_t)},
            real_shape = {SHAPE_REAL, .size = sizeof(double)},
            count_shape = {SHAPE_COUNT, .size = sizeof(double)},
            text_shape = {SHAPE_TEXT, .size = sizeof(char *)},
            texts_shape = {SHAPE_LIST, sizeof(Texts), .item = &text_shape};

#define T Pair
static const Shape pair_shape = {STRUCT(PLAIN(key), PLAIN(value))};
const Shape pairs_shape = {SHAPE_MAP, sizeof(Pairs), .item = &pair_shape};

static bool is_empty(const Shape *shape, const char *value)
{
    return shape->kind == SHAPE_LIST ? ((const AnyList *)value)->count == 0
                                     : !*value && memcmp(value, value + 1, shape->size - 1) == 0;
}

static json_t *encode_text(const char *text)
{
    json_t *string = json_string(or_empty(text));
    g_autofree char *valid = string ? NULL : text_valid(text);

    return string ? string : json_string(valid);
}

static json_t *encode_struct(const Shape *shape, const char *value, bool brief)
{
    json_t *object = json_object();

    for (const Member *member = shape->members; member->shape; member++) {
        g_assert(member->size == member->shape->size);
        if ((member->when && !value[member->when - 1]) || (brief && member->flags & BULKY) ||
            (member->flags & SPARSE && is_empty(member->shape, value + member->offset))) {
            continue;
        }
        json_t *part = shape_encode(member->shape, value + member->offset, brief);
        if (member->flags & INLINE) {
            json_object_update_new(object, part);
        } else {
            json_object_set_new_nocheck(object, member->key, part);
        }
    }
    return object;
}

static json_t *encode_items(const Shape *shape, const char *items, size_t count, bool brief)
{
    json_t *all =
        shape->kind == SHAPE_MAP || shape->kind == SHAPE_TABLE ? json_object() : json_array();
    const Shape *of = shape->item;

    for (size_t i = 0; i < count; i++) {
        const char *item = items + i * of->size;

        if (shape->kind == SHAPE_MAP) {
            g_autoptr(json_t) key =
                shape_encode(of->members[0].shape, item + of->members[0].offset, brief);

            json_object_set_new(
                all, json_string_value(key),
                shape_encode(of->members[1].shape, item + of->members[1].offset, brief));
        } else if (shape->kind != SHAPE_TABLE) {
            json_array_append_new(all, shape_encode(of, item, brief));
        } else if (of->kind == SHAPE_REAL || !is_empty(of, item)) {
            json_object_set_new(all, shape->names[i], shape_encode(of, item, brief));
        }
    }
    return all;
}

static json_t *encode_set(const Shape *shape, unsigned set)
{
    json_t *names = json_array();

    for (int i = -1; (i = g_bit_nth_lsf(set, i)) >= 0;) {
        json_array_append_new(names, json_string(shape->names[i]));
    }
    return names;
}

json_t *shape_encode(const Shape *shape, const void *value, bool brief)
{
    const double *real = value;
    const AnyList *list = value;

    switch (shape->kind) {
    case SHAPE_FLAG:
        return json_boolean(*(const bool *)value);
    case SHAPE_WHOLE:
        return json_integer(shape->size == 4 ? *(const uint32_t *)value : *(const int64_t *)value);
    case SHAPE_REAL:
    case SHAPE_COUNT:
        return shape->kind == SHAPE_COUNT && *real <= 0x1p53 ? json_integer((json_int_t)*real)
                                                             : json_real(MIN(*real, DBL_MAX / 2));
    case SHAPE_TEXT:
        return encode_text(*(const char *const *)value);
    case SHAPE_ENUM:
        return json_string(shape->names[*(const unsigned *)value]);
    case SHAPE_SET:
        return encode_set(shape, *(const unsigned *)value);
    case SHAPE_STRUCT:
        return encode_struct(shape, value, brief);
    case SHAPE_POINTER:
        return *(void *const *)value ? shape_encode(shape->item, *(void *const *)value, brief)
                                     : json_null();
    case SHAPE_LIST:
    case SHAPE_MAP:
        return encode_items(shape, list->at, list->count, brief);
    case SHAPE_ARRAY:
    case SHAPE_TABLE:
        return encode_items(shape, value, shape->size / shape->item->size, brief);
    default:
        return shape->encode(value);
    }
}
