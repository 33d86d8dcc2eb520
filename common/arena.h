/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An arena owns all that is made in it, until it is freed. So the structures that stages pass can
 * share their texts and lists, and be copied like numbers. For one thread at a time.
 */
#pragma once

#include "common/error.h"

typedef struct Arena Arena;

Arena *arena_new(void);
void arena_free(Arena *arena);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Arena, arena_free)

/* Has @arena own @thing, which may be NULL, and returns that. The last kept goes first. */
#define ARENA_KEEP(arena, thing, destroy) \
    ((typeof(thing))arena_keep(arena, thing, (GDestroyNotify)(destroy)))
void *arena_keep(Arena *arena, void *thing, GDestroyNotify destroy);

/* Each returns a text that @arena owns: one that was allocated, a copy, or a new one. */
char *arena_take(Arena *arena, char *text);
char *arena_text(Arena *arena, const char *text);
char *arena_printf(Arena *arena, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Returns a new @Type with these initialisers, or a copy of a value. */
#define ARENA_NEW(arena, Type, ...) ARENA_COPY(arena, Type, &((Type){__VA_ARGS__}))
#define ARENA_COPY(arena, Type, pointer) \
    ((Type *)arena_keep(arena, g_memdup2((const Type *){pointer}, sizeof(Type)), g_free))

/* A list, which is empty if it is all zero. Of two copies of one, only one may be added to. */
#define LIST(Type)    \
    struct {          \
        Type *at;     \
        size_t count; \
    }

/* NOLINTBEGIN(bugprone-macro-parentheses): a type and a declared name take none. */
#define EACH(item, list)                                                                    \
    for (typeof(*(list).at) *item = (list).at; (item) && (item) < (list).at + (list).count; \
         (item)++)

/* The same for a GArray of @Type, which must not grow meanwhile. */
#define EACH_IN(Type, item, array)           \
    for (Type *item = (Type *)(array)->data; \
         (item) && (item) < (Type *)(array)->data + (array)->len; (item)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Appends a value, and returns its place, which is good until the next is added. */
#define LIST_ADD(arena, list, ...)                                                   \
    ({                                                                               \
        typeof(*(list).at) added_ = __VA_ARGS__;                                     \
        (list).at = arena_make_room(arena, (list).at, (list).count, sizeof(added_)); \
        (list).at[(list).count] = added_;                                            \
        &(list).at[(list).count++];                                                  \
    })

#define LIST_EXTEND(arena, list, more) \
    EACH(more_, more) {                \
        LIST_ADD(arena, list, *more_); \
    }

/* Returns a list's @items, or a copy, with room for one more. */
void *arena_make_room(Arena *arena, void *items, size_t count, size_t size);

typedef LIST(const char *) Texts;

bool texts_have(Texts texts, const char *text);

/* Adds @text unless it is there. Returns whether it was not. */
bool texts_add_new(Arena *arena, Texts *texts, const char *text);

typedef struct {
    const char *key, *value;
} Pair;

/* No key comes twice, and their order means nothing. */
typedef LIST(Pair) Pairs;

/* Returns NULL for a key that is not there. */
const char *pairs_get(Pairs pairs, const char *key);

/* Copies both texts. */
void pairs_set(Arena *arena, Pairs *pairs, const char *key, const char *value);

/* Whether each of @part is in @whole; and whether that holds both ways. */
bool pairs_within(Pairs part, Pairs whole);
bool pairs_equal(Pairs a, Pairs b);
