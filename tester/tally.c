#include "tester/tally.h"

#include "imagegen/image-text.h"
#include "tester/observation.h"

/* Of the crashes that agree on this, the one with the fewest calls begun is judged most strictly.
 */
typedef struct {
    uint32_t first_checkpoint, last_checkpoint;
    uint32_t first_promise, last_promise;
    uint32_t final;
} Moment;

typedef struct {
    Moment moment;
    Span span;
    uint32_t steps;
    uint64_t sequence;
    char *writes;    /* of the first such image that was offered */
    uint32_t latest; /* the end of its last span, which decides $CHECKPOINT */
} Crash;

struct Seen {
    json_t *observation;
    uint64_t ordinal;
    double images, weight;
    GHashTable *crashes; /* the hash of a Moment -> Crash */
    size_t index;
};

struct Tally {
    GHashTable *seen;
    GHashTable *counted; /* the hashes of images */
};

static void crash_free(gpointer data)
{
    g_free(((Crash *)data)->writes);
    g_free(data);
}

static void seen_free(gpointer data)
{
    Seen *seen = data;

    json_decref(seen->observation);
    g_hash_table_unref(seen->crashes);
    g_free(seen);
}

Tally *tally_new(void)
{
    return g_memdup2(&(Tally){hash_table_new(seen_free), hash_table_new(NULL)}, sizeof(Tally));
}

void tally_free(Tally *tally)
{
    g_hash_table_unref(tally->seen);
    g_hash_table_unref(tally->counted);
    g_free(tally);
}

Seen *tally_observe(Tally *tally, json_t *observation, uint64_t ordinal)
{
    Hash hash = observation_hash(observation, 0);
    Seen *seen = g_hash_table_lookup(tally->seen, &hash);

    if (!seen) {
        seen = g_memdup2(&(Seen){.ordinal = UINT64_MAX, .crashes = hash_table_new(crash_free)},
                         sizeof(Seen));
        g_hash_table_insert(tally->seen, g_memdup2(&hash, sizeof hash), seen);
    }
    if (ordinal < seen->ordinal) {
        json_decref(seen->observation);
        seen->observation = json_incref(observation);
        seen->ordinal = ordinal;
    }
    return seen;
}

static void add_crash(Seen *seen, const Image *image, Span span, uint64_t sequence)
{
    const Trace *trace = image->space->trace;
    Moment moment = {trace_checkpoints_by(trace, span.first),
                     trace_checkpoints_by(trace, span.last), trace_promises_by(trace, span.first),
                     trace_promises_by(trace, span.last), span.last == trace->end};
    uint32_t steps = trace_steps_by(trace, span.first);
    Hash key = XXH3_128bits(&moment, sizeof moment);
    Crash *crash = g_hash_table_lookup(seen->crashes, &key);

    if (!crash) {
        crash = g_memdup2(&(Crash){moment, span, UINT32_MAX, UINT64_MAX, NULL, 0}, sizeof(Crash));
        g_hash_table_insert(seen->crashes, g_memdup2(&key, sizeof key), crash);
    }
    crash->span = (Span){MIN(crash->span.first, span.first), MAX(crash->span.last, span.last)};
    if (steps < crash->steps || (steps == crash->steps && sequence < crash->sequence)) {
        crash->steps = steps;
        g_free(crash->writes);
        crash->writes = image_to_text(image);
        crash->latest = g_array_index(image->spans, Span, image->spans->len - 1).last;
        crash->sequence = sequence;
    }
}

void tally_count(Tally *tally, Seen *seen, const Image *image, uint64_t sequence)
{
    Hash hash = image_hash(image);

    seen->images += g_hash_table_add(tally->counted, g_memdup2(&hash, sizeof hash));
    seen->weight += image->weight;
    for (unsigned i = 0; i < image->spans->len; i++) {
        add_crash(seen, image, g_array_index(image->spans, Span, i), sequence);
    }
}

static int compare_crashes(gconstpointer a, gconstpointer b)
{
    const Crash *left = a, *right = b;

    if (left->sequence != right->sequence) {
        return left->sequence < right->sequence ? -1 : 1;
    }
    return (left->span.first > right->span.first) - (left->span.first < right->span.first);
}

static int compare_seen(gconstpointer a, gconstpointer b)
{
    return ((const Seen *)a)->ordinal < ((const Seen *)b)->ordinal ? -1 : 1;
}

static json_t *list_crashes(const Seen *seen)
{
    g_autoptr(GList) crashes = g_list_sort(g_hash_table_get_values(seen->crashes), compare_crashes);
    json_t *list = json_array();

    for (const GList *item = crashes; item; item = item->next) {
        const Crash *crash = item->data;

        json_array_append_new(
            list, json_pack("{ss sI s[II] si s[ii] s[ii] sb}", "writes", crash->writes, "latest",
                            (json_int_t)crash->latest, "instants", (json_int_t)crash->span.first,
                            (json_int_t)crash->span.last, "steps", crash->steps, "checkpoints",
                            crash->moment.first_checkpoint, crash->moment.last_checkpoint,
                            "promises", crash->moment.first_promise, crash->moment.last_promise,
                            "final", crash->moment.final));
    }
    return list;
}

json_t *tally_list(Tally *tally, bool by_weight)
{
    g_autoptr(GList) all = g_list_sort(g_hash_table_get_values(tally->seen), compare_seen);
    json_t *list = json_array();

    for (const GList *item = all; item; item = item->next) {
        Seen *seen = item->data;
        json_t *observation =
            json_pack("{so sI so}", "images", json_count(by_weight ? seen->weight : seen->images),
                      "found_at", (json_int_t)seen->ordinal, "crashes", list_crashes(seen));

        json_object_update(observation, seen->observation);
        seen->index = json_array_size(list);
        json_array_append_new(list, observation);
    }
    return list;
}

size_t tally_index(const Seen *seen)
{
    return seen->index;
}
