/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/racer.h"

#include "formats/testcase-file.h"

#define TRIALS 5

/* Few races need a later call of a function than one of its first. */
#define EARLY_CALLS 4

/* Between two operations on locks, one place is mostly as good as another. */
#define WEIGHT_OF_A_LOCK 4.0

/* QEMU lists nothing. These come in any call that matters. */
static const char usual_places[] =
    "submit_bio - 6 0\nio_schedule - 3 0\nmutex_lock - 12 0\nmutex_unlock - 12 0\n"
    "down_read - 20 0\nup_read - 20 0\ndown_write - 20 0\nup_write - 20 0\n";

struct Racer {
    GHashTable *tries; /* a place's text; also with the kinds of a pair of calls -> how many */
    GQueue trials;
};

typedef struct {
    const char *text; /* but for the number */
    unsigned calls;
    double weight;
} Place;

typedef LIST(Place) Places;

Racer *racer_new(void)
{
    return g_memdup2(&(Racer){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL), G_QUEUE_INIT},
                     sizeof(Racer));
}

void racer_free(Racer *racer)
{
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
    return (strstr(function, "_lock") && !releases(function)) || g_str_has_prefix(function, "down_");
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
               *caller = *words[1] == '-' ? "" : arena_printf(arena, " in %s", steady_name(arena, words[1]));
    unsigned calls = (unsigned)CLAMP(g_ascii_strtoull(words[2], NULL, 10), 1, G_MAXUINT16);
    bool is_free = g_str_equal(words[3], "0"), is_lock = releases(function) || acquires(function);
    double weight = is_lock ? WEIGHT_OF_A_LOCK : 1;

    if (is_free && !releases(function)) {
        add_place(arena, places, known,
                  (Place){arena_printf(arena, "before %s%s", function, caller), calls, weight});
    }
    if (is_free ? !acquires(function) : releases(function) && g_str_has_prefix(function, "_raw_")) {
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
        place->weight /= (1.0 + count_tries(racer, "", place, 0)) *
                         (1.0 + count_tries(racer, pair, place, 0));
    }
}

static const char *draw_place(Racer *racer, GRand *random, const char *pair, Places places)
{
    Place *chosen = NULL;
    double total = 0;

    EACH(place, places) {
        total += place->weight;
        chosen = g_rand_double(random) * total <= place->weight ? place : chosen;
    }
    if (!chosen) {
        return NULL;
    }

    unsigned most = g_rand_boolean(random) ? chosen->calls : MIN(chosen->calls, EARLY_CALLS);
    int call = g_rand_int_range(random, 1, (int)most + 1);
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

void racer_add(Racer *racer, GRand *random, const char *script, Texts places)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(TestCase) test = testcase_parse("trial", "trial.jlang", script, NULL);
    g_autoptr(GString) headers = g_string_new(NULL);
    LIST(Hold) holds = {0};

    for (unsigned i = 0; test && !test->holds && i < test->workload->operations->len; i++) {
        Operation *op = &g_array_index(test->workload->operations, Operation, i);

        if (op->kind == OP_HOLD && holds.count < places.count) {
            Hold hold = {op, arena_take(arena, pair_of(test->workload, i)),
                         parse_places(arena, places.at[holds.count])};

            weigh(racer, hold.pair, hold.places);
            LIST_ADD(arena, holds, hold);
        }
    }
    if (holds.count) {
        testcase_write_headers(headers, test);
    }
    for (unsigned left = holds.count ? TRIALS : 0; left; left--) {
        EACH(hold, holds) {
            hold->op->place = draw_place(racer, random, hold->pair, hold->places);
        }
        g_queue_push_tail(&racer->trials, item_new(test->workload, headers->str));
    }
}

Item *racer_take(Racer *racer)
{
    return g_queue_pop_head(&racer->trials);
}
