/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/memo.h"

/* Beyond this many remembered uses, a new class is its image alone. */
#define MAX_USES (4U << 20)

struct Memo {
    bool prune, by_checkpoint;
    GHashTable *roots; /* by the checkpoint count */
    GHashTable *exact; /* by that and the image's hash */
    GPtrArray *classes;
    size_t uses;
};

static void class_free(gpointer data)
{
    Class *class = data;

    g_clear_pointer(&class->uses, g_array_unref);
    g_clear_pointer(&class->branches, g_hash_table_unref);
    g_free(class->contents);
    g_free(class);
}

Memo *memo_new(bool prune, bool by_checkpoint)
{
    Memo memo = {prune,
                 by_checkpoint,
                 hash_table_new(NULL),
                 hash_table_new(NULL),
                 g_ptr_array_new_with_free_func(class_free),
                 0};

    return g_memdup2(&memo, sizeof memo);
}

void memo_free(Memo *memo)
{
    g_hash_table_unref(memo->roots);
    g_hash_table_unref(memo->exact);
    g_ptr_array_unref(memo->classes);
    g_free(memo);
}

static uint32_t checkpoints(const Memo *memo, const Image *image)
{
    return memo->by_checkpoint ? image_checkpoints(image) : 0;
}

static Hash exact_key(const Memo *memo, const Image *image)
{
    Hash key = image_hash(image);

    key.low64 += checkpoints(memo, image);
    return key;
}

/* Returns false if @image, which has come to @class, is in it. Else @key is that of its branch. */
static bool leaves(const Class *class, const Image *image, Hash *key)
{
    for (unsigned i = class->settled; i < class->uses->len; i++) {
        uint32_t content = image->content[g_array_index(class->uses, uint32_t, i)];

        if (content != class->contents[i]) {
            *key = (Hash){.low64 = i * 31U + content, .high64 = i};
            return true;
        }
    }
    return false;
}

MemoAnswer memo_find(Memo *memo, const Image *image, bool claim, Class **class)
{
    *class = NULL;
    return memo_find_again(memo, image, claim, class);
}

MemoAnswer memo_find_again(Memo *memo, const Image *image, bool claim, Class **class)
{
    GHashTable *table = memo->prune ? memo->roots : NULL;
    Hash key = {.low64 = checkpoints(memo, image)};
    const Class *parent = NULL;

    if (*class && !(*class)->outcome) {
        return MEMO_PENDING;
    }
    for (*class = *class || !table ? *class : g_hash_table_lookup(table, &key);
         *class && (*class)->outcome; *class = table ? g_hash_table_lookup(table, &key) : NULL) {
        if ((*class)->uses && !leaves(*class, image, &key)) {
            return MEMO_KNOWN;
        }
        table = (*class)->branches;
        parent = table ? *class : NULL;
    }
    if (!table && !*class) {
        table = memo->exact;
        key = exact_key(memo, image);
        *class = g_hash_table_lookup(table, &key);
    }
    if (*class) {
        return (*class)->outcome ? MEMO_KNOWN : MEMO_PENDING;
    }
    if (claim) {
        *class = g_new(Class, 1);
        **class = (Class){.parent = parent, .settled = parent ? (unsigned)key.high64 + 1 : 0};
        g_ptr_array_add(memo->classes, *class);
        g_hash_table_insert(table, g_memdup2(&key, sizeof key), *class);
    }
    return MEMO_NEW;
}

void memo_learn(Memo *memo, Class *class, const Image *image, GArray *uses, void *outcome)
{
    class->outcome = outcome;
    if (memo->uses + uses->len > MAX_USES) {
        Hash key = exact_key(memo, image);

        g_hash_table_insert(memo->exact, g_memdup2(&key, sizeof key), class);
        return;
    }
    unsigned same = 0;
    while (same < MIN(class->settled, uses->len) &&
           g_array_index(uses, uint32_t, same) ==
               g_array_index(class->parent->uses, uint32_t, same)) {
        same++;
    }
    class->settled = same;
    memo->uses += uses->len;
    class->uses = g_array_ref(uses);
    class->branches = hash_table_new(NULL);
    class->contents = g_new(uint32_t, uses->len + 1);
    for (unsigned i = 0; i < uses->len; i++) {
        class->contents[i] = image->content[g_array_index(uses, uint32_t, i)];
    }
}
