/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/arena.h"

typedef struct {
    void *thing;
    GDestroyNotify destroy;
} Owned;

Arena *arena_new(void)
{
    return (Arena *)g_array_new(FALSE, FALSE, sizeof(Owned));
}

void arena_free(Arena *arena)
{
    g_autoptr(GArray) all = (GArray *)arena;

    for (unsigned i = all->len; i--;) {
        g_array_index(all, Owned, i).destroy(g_array_index(all, Owned, i).thing);
    }
}

void *arena_keep(Arena *arena, void *thing, GDestroyNotify destroy)
{
    g_array_append_vals((GArray *)arena, &(Owned){thing, destroy}, thing != NULL);
    return thing;
}

char *arena_take(Arena *arena, char *text)
{
    return arena_keep(arena, text, g_free);
}

char *arena_text(Arena *arena, const char *text)
{
    return arena_take(arena, g_strdup(text));
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    char *text = g_strdup_vprintf(format, args);
    va_end(args);
    return arena_take(arena, text);
}

/* A list's room is its count, rounded up to a power of two. */
void *arena_make_room(Arena *arena, void *items, size_t count, size_t size)
{
    if (count & (count - 1)) {
        return items;
    }
    void *more = arena_keep(arena, g_malloc_n(MAX(2 * count, 1), size), g_free);
    return count ? memcpy(more, items, count * size) : more;
}

bool texts_have(Texts texts, const char *text)
{
    EACH(other, texts) {
        if (g_str_equal(*other, text)) {
            return true;
        }
    }
    return false;
}

bool texts_add_new(Arena *arena, Texts *texts, const char *text)
{
    return !texts_have(*texts, text) && LIST_ADD(arena, *texts, text);
}

static Pair *find_pair(Pairs pairs, const char *key)
{
    EACH(pair, pairs) {
        if (g_str_equal(pair->key, key)) {
            return pair;
        }
    }
    return NULL;
}

const char *pairs_get(Pairs pairs, const char *key)
{
    const Pair *pair = find_pair(pairs, key);

    return pair ? pair->value : NULL;
}

void pairs_set(Arena *arena, Pairs *pairs, const char *key, const char *value)
{
    Pair *pair = find_pair(*pairs, key);

    pair = pair ? pair : LIST_ADD(arena, *pairs, {arena_text(arena, key), NULL});
    pair->value = arena_text(arena, value);
}

bool pairs_within(Pairs part, Pairs whole)
{
    EACH(pair, part) {
        if (g_strcmp0(pair->value, pairs_get(whole, pair->key)) != 0) {
            return false;
        }
    }
    return true;
}

bool pairs_equal(Pairs a, Pairs b)
{
    return a.count == b.count && pairs_within(a, b);
}
