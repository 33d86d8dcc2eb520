/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/corpus.h"

#include "campaign/focus.h"
#include "formats/store-rows.h"

#include <math.h>

/* One that has been varied so often is half as likely to be again. */
#define HALF_LIFE 4.0
#define USUAL_SECONDS 0.5
#define FOCUS_FACTOR 30.0

typedef struct {
    const char *script;
    double worth;
    uint32_t focused;
    unsigned picked;
} Parent;

struct Corpus {
    Store *store;
    uint32_t target;
    KernelFunctions focus;

    GMutex lock; /* guards the rest */
    Arena *arena;
    GHashTable *seen; /* of traits */
    LIST(Parent) entries;
    uint32_t most_focused;
};

static GArray *decode_traits(const char *text)
{
    gsize size = 0;
    g_autofree guchar *bytes = g_base64_decode(text, &size);

    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Trait)), bytes,
                               (unsigned)(size / sizeof(Trait)));
}

static bool add_trait(GHashTable *set, Trait trait)
{
    return g_hash_table_add(set, GSIZE_TO_POINTER(trait));
}

/* The thousands of blocks of the first count for little more than a few. */
static void add_entry(Corpus *corpus, const Kept *kept, const GArray *traits)
{
    double novelty = 0;

    EACH_IN(const Trait, trait, traits) {
        novelty += focus_has(corpus->focus, *trait) ? 10 : 1;
    }
    if (kept->fertile) {
        LIST_ADD(corpus->arena, corpus->entries,
                 {arena_text(corpus->arena, kept->script),
                  log2(1 + MIN(novelty, 100)) / (USUAL_SECONDS + kept->seconds),
                  .focused = kept->focused});
        corpus->most_focused = MAX(corpus->most_focused, kept->focused);
    }
}

Corpus *corpus_open(Store *store, uint32_t target, GError **error)
{
    g_autoptr(Arena) scratch = arena_new();
    Corpus *corpus = g_new(Corpus, 1);
    KeptWorkloads all = {0};

    *corpus = (Corpus){store, target, .arena = arena_new(), g_hash_table_new(NULL, NULL)};
    if (!store_focus(corpus->arena, store, target, &corpus->focus, error) ||
        !store_kept(scratch, store, target, &all, error)) {
        corpus_free(corpus);
        return NULL;
    }
    EACH(kept, all) {
        g_autoptr(GArray) traits = decode_traits(kept->traits);

        EACH_IN(const Trait, trait, traits) {
            add_trait(corpus->seen, *trait);
        }
        add_entry(corpus, kept, traits);
    }
    return corpus;
}

void corpus_free(Corpus *corpus)
{
    g_hash_table_unref(corpus->seen);
    arena_free(corpus->arena);
    g_mutex_clear(&corpus->lock);
    g_free(corpus);
}

static uint32_t count_focused(KernelFunctions focus, const Reach *reach)
{
    g_autoptr(GHashTable) blocks = g_hash_table_new(NULL, NULL);

    for (unsigned i = 0; focus.count && i < reach->len; i++) {
        Trait trait = g_array_index(reach, Trait, i);

        if (focus_has(focus, trait)) {
            add_trait(blocks, trait_address(trait));
        }
    }
    return g_hash_table_size(blocks);
}

bool corpus_offer(Corpus *corpus, Kept candidate, const Reach *reach, GError **error)
{
    g_autoptr(GArray) new = g_array_new(FALSE, FALSE, sizeof(Trait));

    candidate.focused = count_focused(corpus->focus, reach);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&corpus->lock);

    EACH_IN(const Trait, trait, reach) {
        g_array_append_vals(new, trait, add_trait(corpus->seen, *trait));
    }

    g_autofree char *text = g_base64_encode((const guchar *)new->data, new->len * sizeof(Trait));

    candidate.target = corpus->target;
    candidate.traits = text;
    candidate.fertile &= new->len != 0;
    add_entry(corpus, &candidate, new);
    return !new->len || store_keep(corpus->store, &candidate, error);
}

const char *corpus_pick(Corpus *corpus, GRand *random)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&corpus->lock);
    Parent *chosen = NULL;
    double total = 0;

    EACH(entry, corpus->entries) {
        double share = entry->focused / (corpus->most_focused + 1.0);
        double weight =
            entry->worth * (1 + FOCUS_FACTOR * share * share * share) / (HALF_LIFE + entry->picked);

        total += weight;
        chosen = g_rand_double(random) * total <= weight ? entry : chosen;
    }
    if (chosen) {
        chosen->picked++;
    }
    return chosen ? chosen->script : NULL;
}

bool corpus_describe(Arena *arena, Store *store, const TargetId *target, SearchState *state,
                     GError **error)
{
    g_autoptr(Arena) scratch = arena_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) blocks = g_array_new(FALSE, FALSE, sizeof(Trait));
    KernelFunctions focus = {0};
    KeptWorkloads all = {0};

    if (!store_kept(scratch, store, target->index, &all, error) ||
        !store_focus(arena, store, target->index, &focus, error)) {
        return false;
    }
    *state = (SearchState){.target = *target};
    EACH(kept, all) {
        g_autoptr(GArray) traits = decode_traits(kept->traits);

        state->kept += kept->fertile;
        EACH_IN(const Trait, trait, traits) {
            if (trait_kind(*trait) == TRAIT_SHAPE) {
                state->shapes += add_trait(seen, *trait);
            } else {
                g_array_append_vals(blocks, trait, add_trait(seen, trait_address(*trait)));
            }
        }
    }
    state->blocks = blocks->len;
    focus_describe(arena, focus, blocks, state);
    return true;
}
