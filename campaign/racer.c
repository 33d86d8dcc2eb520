/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/racer.h"

#include "formats/testcase-file.h"

#include <math.h>

#define TRIALS 2

/*
 * What other tasks and the drive see changes at a lock, and where a command is sent or awaited.
 * Between two of those one place is as good as another. A spinlock guards little.
 */
#define WEIGHT_OF_A_TURN 16.0
#define WEIGHT_OF_A_SPINLOCK 3.0

/* QEMU lists nothing. These come in any call that matters. */
static const char usual_places[] =
    "submit_bio - 6 0\nio_schedule - 3 0\nmutex_lock - 12 0\nmutex_unlock - 12 0\n"
    "down_read - 20 0\nup_read - 20 0\ndown_write - 20 0\nup_write - 20 0\n";

struct Racer {
    GMutex lock;
    GRand *random;
    GHashTable *tries; /* a place's text; also with the kinds of a pair of calls -> how many */
    GQueue trials;
};

typedef struct {
    const char *text; /* but for the number */
    unsigned calls;
    double weight;
} Place;

typedef LIST(Place) Places;

Racer *racer_new(uint32_t seed)
{
    Racer *racer = g_new0(Racer, 1);

    racer->random = g_rand_new_with_seed(seed);
    racer->tries = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return racer;
}

void racer_free(Racer *racer)
{
    g_mutex_clear(&racer->lock);
    g_rand_free(racer->random);
    g_hash_table_unref(racer->tries);
    g_queue_clear_full(&racer->trials, (GDestroyNotify)item_free);
    g_free(racer);
}

/* Another build numbers the compiler's copies of a function otherwise, or has none. */
static const char *steady_name(Arena *arena, const char *name)
{
    return arena_printf(arena, "%.*s%s", (int)strcspn(name, "."), name,
                        strstr(name, ".part") ? ".part" : "");
}

static bool releases(const char *function)
{
    return strstr(function, "unlock") || g_str_has_prefix(function, "up_");
}

static bool acquires(const char *function)
{
    return (strstr(function, "_lock") && !releases(function)) ||
           g_str_has_prefix(function, "down_");
}

static double weight_of(const char *function)
{
    return g_str_has_prefix(function, "_raw_") ? WEIGHT_OF_A_SPINLOCK
           : releases(function) || acquires(function) || strstr(function, "submit_b") ||
                   strstr(function, "wait_on") || strstr(function, "issue_flush")
               ? WEIGHT_OF_A_TURN
               : 1;
}

/* Each site of a call has a line, and those in one caller make one place. */
static void add_place(Arena *arena, Places *places, GHashTable *known, Place place)
{
    size_t index = GPOINTER_TO_SIZE(g_hash_table_lookup(known, place.text));

    if (index) {
        places->at[index - 1].calls += place.calls;
    } else {
        LIST_ADD(arena, *places, place);
        g_hash_table_insert(known, (gpointer)place.text, GSIZE_TO_POINTER(places->count));
    }
}

static void add_line(Arena *arena, Places *places, GHashTable *known, char *const *words)
{
    const char *function = steady_name(arena, words[0]),
               *caller = *words[1] == '-'
                             ? ""
                             : arena_printf(arena, " in %s", steady_name(arena, words[1]));
    unsigned calls = (unsigned)CLAMP(g_ascii_strtoull(words[2], NULL, 10), 1, G_MAXUINT16);
    bool is_free = g_str_equal(words[3], "0"), spins = g_str_has_prefix(function, "_raw_");
    double weight = weight_of(function);

    if (is_free && !releases(function)) {
        add_place(arena, places, known,
                  (Place){arena_printf(arena, "before %s%s", function, caller), calls, weight});
    }
    if (is_free ? !acquires(function) : releases(function) && spins) {
        add_place(arena, places, known,
                  (Place){arena_printf(arena, "after %s%s", function, caller), calls, weight});
    }
}

static Places parse_places(Arena *arena, const char *text)
{
    g_autoptr(GHashTable) known = g_hash_table_new(g_str_hash, g_str_equal);
    g_auto(GStrv) lines = g_strsplit(*text ? text : usual_places, "\n", -1);
    Places places = {0};

    for (char **line = lines; *line; line++) {
        g_auto(GStrv) words = g_strsplit(*line, " ", -1);

        if (g_strv_length(words) == 4 && !strstr(*line, ".cold") &&
            !(*line)[strspn(*line, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_.- ")]) {
            add_line(arena, &places, known, words);
        }
    }
    return places;
}

/* Returns how often it had been tried. */
static unsigned count_tries(Racer *racer, const char *pair, const Place *place, unsigned more)
{
    g_autofree char *key = g_strconcat(pair, place->text, NULL);
    unsigned tries = GPOINTER_TO_UINT(g_hash_table_lookup(racer->tries, key));

    if (more) {
        g_hash_table_insert(racer->tries, g_steal_pointer(&key), GUINT_TO_POINTER(tries + more));
    }
    return tries;
}

/* A place that most calls come to has soon been tried often, and so the rare ones come first. */
static void weigh(Racer *racer, const char *pair, Places places)
{
    EACH(place, places) {
        place->weight /= sqrt(1.0 + count_tries(racer, "", place, 0)) *
                         (1.0 + count_tries(racer, pair, place, 0));
    }
}

static const char *draw_place(Racer *racer, const char *pair, Places places)
{
    GRand *random = racer->random;
    Place *chosen = NULL;
    double total = 0;

    EACH(place, places) {
        total += place->weight;
        chosen = g_rand_double(random) * total <= place->weight ? place : chosen;
    }
    if (!chosen) {
        return NULL;
    }

    int last = (int)chosen->calls, luck = g_rand_int_range(random, 0, 3);
    int call = luck == 0 ? 1 : luck == 1 ? last : g_rand_int_range(random, 1, last + 1);
    g_autofree char *text = g_strdup_printf(call > 1 ? "%s %d" : "%s", chosen->text, call);

    count_tries(racer, "", chosen, 1);
    count_tries(racer, pair, chosen, 1);
    chosen->weight /= 4;
    return g_intern_string(text);
}

/* The kinds of the operation after the hold @index, and of its first rival. */
static char *pair_of(const Workload *workload, unsigned index)
{
    unsigned last = workload->operations->len - 1, rival = MIN(index + 2, last);

    while (rival < last && workload_at(workload, rival)->kind <= OP_CLOSE) {
        rival++;
    }
    return g_strdup_printf("%d %d ", workload_at(workload, MIN(index + 1, last))->kind,
                           workload_at(workload, rival)->kind);
}

typedef struct {
    Operation *op;
    const char *pair;
    Places places;
} Hold;

typedef LIST(Hold) Holds;

static Holds find_holds(Arena *arena, Workload *workload, Texts places)
{
    Holds holds = {0};

    for (unsigned i = 0; i < workload->operations->len && holds.count < places.count; i++) {
        Operation *op = &g_array_index(workload->operations, Operation, i);

        if (op->kind == OP_HOLD) {
            Hold hold = {op, arena_take(arena, pair_of(workload, i)),
                         parse_places(arena, places.at[holds.count])};

            LIST_ADD(arena, holds, hold);
        }
    }
    return holds;
}

Item *racer_begin(Racer *racer, const Testbed *bed, Item *draft)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(TestCase) test = testcase_parse(draft->name, draft->path, draft->script, NULL);
    Holds holds = test ? find_holds(arena, test->workload, testbed_list_places(arena, bed, test))
                       : (Holds){0};

    if (!holds.count) {
        return draft;
    }

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&racer->lock);
    g_autoptr(GString) headers = g_string_new(NULL);

    item_free(draft);
    testcase_write_headers(headers, test);
    EACH(hold, holds) {
        weigh(racer, hold->pair, hold->places);
    }
    for (unsigned left = TRIALS; left; left--) {
        EACH(hold, holds) {
            hold->op->place = draw_place(racer, hold->pair, hold->places);
        }
        g_queue_push_tail(&racer->trials, item_new(test->workload, headers->str));
    }
    return g_queue_pop_tail(&racer->trials);
}

Item *racer_take(Racer *racer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&racer->lock);

    return g_queue_pop_head(&racer->trials);
}
