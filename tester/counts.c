/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/counts.h"

typedef struct {
    double covered; /* by the pass that covered the most */
    double beyond;  /* examined since, in passes that were not exhaustive */
} Count;

struct Counts {
    GHashTable *by_seen; /* Count */
};

typedef struct {
    double distinct, weight, examined;
} Share;

struct Attempt {
    Counts *counts;
    GHashTable *by_seen; /* Share */
    GHashTable *offered; /* the hashes of the first pass's images; NULL in another */
};

static void *entry_for(GHashTable *table, Seen *seen, size_t size)
{
    if (!g_hash_table_contains(table, seen)) {
        g_hash_table_insert(table, seen, g_malloc0(size));
    }
    return g_hash_table_lookup(table, seen);
}

Counts *counts_new(void)
{
    return g_memdup2(&(Counts){g_hash_table_new_full(NULL, NULL, NULL, g_free)}, sizeof(Counts));
}

void counts_free(Counts *counts)
{
    g_hash_table_unref(counts->by_seen);
    g_free(counts);
}

Attempt *attempt_new(Counts *counts, bool first)
{
    Attempt attempt = {counts, g_hash_table_new_full(NULL, NULL, NULL, g_free),
                       first ? hash_table_new(NULL) : NULL};

    return g_memdup2(&attempt, sizeof attempt);
}

void attempt_count(Attempt *attempt, Seen *seen, const Image *image, bool examined)
{
    Share *share = entry_for(attempt->by_seen, seen, sizeof(Share));

    if (attempt->offered) {
        Hash hash = image_hash(image);

        share->distinct += g_hash_table_add(attempt->offered, g_memdup2(&hash, sizeof hash));
    }
    share->weight += image->weight;
    share->examined += examined;
}

void attempt_restart(Attempt *attempt)
{
    g_autoptr(GList) shares = g_hash_table_get_values(attempt->by_seen);

    for (const GList *item = shares; item; item = item->next) {
        ((Share *)item->data)->weight = 0;
    }
}

void attempt_end(Attempt *attempt, bool exhaustive)
{
    GHashTableIter iterator;
    gpointer seen, value;

    g_hash_table_iter_init(&iterator, attempt->by_seen);
    while (g_hash_table_iter_next(&iterator, &seen, &value)) {
        Count *count = entry_for(attempt->counts->by_seen, seen, sizeof(Count));
        const Share *share = value;

        if (attempt->offered) { /* it ends last, since the others are within it */
            count->covered = MAX(count->covered, exhaustive ? share->weight : share->distinct);
        } else if (exhaustive) {
            *count = (Count){share->weight, 0};
        } else {
            count->beyond += share->examined;
        }
    }
    g_hash_table_unref(attempt->by_seen);
    g_clear_pointer(&attempt->offered, g_hash_table_unref);
    g_free(attempt);
}

double counts_write(const Counts *counts, Observations observations)
{
    GHashTableIter iterator;
    gpointer seen, value;

    double sum = 0;

    g_hash_table_iter_init(&iterator, counts->by_seen);
    while (g_hash_table_iter_next(&iterator, &seen, &value)) {
        const Count *count = value;

        observations.at[tally_index(seen)].images = count->covered + count->beyond;
    }
    EACH(observation, observations) {
        sum += observation->images;
    }
    return sum;
}
