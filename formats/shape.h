/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A shape says how a C type is written as JSON, and so how it is read and checked. Private to
 * formats/. Only here is JSON a value.
 */
#pragma once

#include "common/arena.h"

#include <jansson.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

typedef struct Shape Shape;

typedef enum {
    REQUIRED = 0,
    NEWER = 1 << 0,  /* an older version did not write it */
    SPARSE = 1 << 1, /* left out if it is 0, NULL or an empty list */
    BULKY = 1 << 2,  /* a brief reader or writer leaves it out */
    INLINE = 1 << 3, /* its members stand among those around it */
} MemberFlag;

typedef struct {
    const char *key;
    size_t offset, size;
    const Shape *shape;
    unsigned flags;
    size_t when; /* 1 + the offset of a bool that says whether it is there; or 0 */
} Member;

typedef struct {
    Arena *arena;
    bool brief;
    GString *place; /* what is being read, such as "states[2].tree" */
    GError **error;
} Reader;

struct Shape {
    enum {
        SHAPE_FLAG,
        SHAPE_WHOLE, /* of 4 or 8 bytes, and not negative */
        SHAPE_REAL,
        SHAPE_COUNT, /* a double, which is written as an integer if it can be */
        SHAPE_TEXT,
        SHAPE_ENUM,    /* one of `names` */
        SHAPE_SET,     /* a bit for each of them, as a list */
        SHAPE_STRUCT,  /* `members`, which end in one without a shape */
        SHAPE_POINTER, /* to an `item` */
        SHAPE_LIST,    /* a LIST of them */
        SHAPE_ARRAY,   /* as many as fit */
        SHAPE_TABLE,   /* the same as an object, by `names`. A NULL is left out */
        SHAPE_MAP,     /* a LIST of structures, as an object: see MAP_OF */
        SHAPE_CUSTOM,
    } kind;
    size_t size;
    const char *const *names;
    const Member *members;
    const Shape *item;
    json_t *(*encode)(const void *value);
    /* Reads a custom one. For another it is optional, and checks or completes what was read. */
    bool (*decode)(Reader *reader, const json_t *json, void *value);
};

extern const Shape flag_shape, u32_shape, u64_shape, real_shape, count_shape, text_shape,
    texts_shape, pairs_shape;

#define ENUM_OF(words) (&(const Shape){SHAPE_ENUM, sizeof(unsigned), .names = (words)})
#define SET_OF(words) (&(const Shape){SHAPE_SET, sizeof(unsigned), .names = (words)})
#define POINTER_TO(shape) (&(const Shape){SHAPE_POINTER, sizeof(void *), .item = (shape)})
#define LIST_OF(shape) (&(const Shape){SHAPE_LIST, sizeof(Texts), .item = (shape)})
#define TWO_OF(Type, shape) (&(const Shape){SHAPE_ARRAY, 2 * sizeof(Type), .item = (shape)})
/* The first of the two members of @shape is the key, and the second the value. */
#define MAP_OF(shape) (&(const Shape){SHAPE_MAP, sizeof(Texts), .item = (shape)})

/* These stand for the type that T is defined as. A member's flags, then WHEN(), come last. */
#define STRUCT(...)                                      \
    SHAPE_STRUCT, sizeof(T), .members = (const Member[]) \
    {                                                    \
        __VA_ARGS__,                                     \
        {                                                \
            NULL                                         \
        }                                                \
    }
#define MEMBER(key, field, ...)                                              \
    {                                                                        \
        key, offsetof(T, field), sizeof((T *)0)->field, .shape = __VA_ARGS__ \
    }
#define WHEN(field) .when = (offsetof(T, field) + 1)
/* For a flag, a number or a text; the second has the field's name as its key. */
#define NAMED(key, field, ...) \
    MEMBER(key, field,                                                                    \
           _Generic(((T *)0)->field, bool: &flag_shape, uint32_t: &u32_shape,             \
               uint64_t: &u64_shape, int64_t: &u64_shape, double: &real_shape,            \
               const char *: &text_shape, Texts: &texts_shape, Pairs: &pairs_shape),      \
           __VA_ARGS__)
#define PLAIN(field, ...) NAMED(#field, field, __VA_ARGS__)

json_t *shape_encode(const Shape *shape, const void *value, bool brief);

/* Fills @value, which is all zero or has defaults, from @arena. An error names the field. */
bool shape_decode(const Shape *shape, const json_t *json, void *value, Arena *arena, bool brief,
                  GError **error);

/* For a custom shape: reads a part, which is @key or, if that is NULL, all; and refuses a value. */
bool shape_read(Reader *reader, const char *key, const Shape *shape, const json_t *json,
                void *value);
bool shape_refuse(Reader *reader, const char *expected);
