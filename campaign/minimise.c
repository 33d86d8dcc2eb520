/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/minimise.h"

#include "formats/jlang.h"
#include "formats/testcase-file.h"
#include "workloads/simulation.h"

#define MAX_REMEMBERED 20000
#define MAX_PROBES 400

struct Minimiser {
    GMutex lock;
    GHashTable *seen; /* the hash of a target and a script -> a bit for each consequence */
};

Minimiser *minimiser_new(void)
{
    Minimiser *minimiser = g_new0(Minimiser, 1);

    minimiser->seen = hash_table_new(NULL);
    return minimiser;
}

void minimiser_free(Minimiser *minimiser)
{
    g_hash_table_unref(minimiser->seen);
    g_mutex_clear(&minimiser->lock);
    g_free(minimiser);
}

char *minimise_script(const TestCase *test, const Workload *workload)
{
    GString *script = g_string_new(NULL);

    testcase_write_headers(script, test);
    jlang_write(script, workload);
    return g_string_free(script, FALSE);
}

static bool recall(Minimiser *minimiser, const Hash *key, gpointer *bits)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&minimiser->lock);

    return g_hash_table_lookup_extended(minimiser->seen, key, NULL, bits);
}

static void remember(Minimiser *minimiser, const Hash *key, gpointer bits)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&minimiser->lock);

    if (g_hash_table_size(minimiser->seen) == MAX_REMEMBERED) {
        g_hash_table_remove_all(minimiser->seen);
    }
    g_hash_table_insert(minimiser->seen, g_memdup2(key, sizeof *key), bits);
}

/* Sets @erred if it gave no answer, which is not remembered. */
static bool shows(Minimiser *minimiser, const Testbed *bed, const char *script,
                  Consequence consequence, bool *erred)
{

    Hash key = XXH3_128bits_withSeed(script, strlen(script), (uintptr_t)bed->target);
    gpointer bits = NULL;

    if (!recall(minimiser, &key, &bits)) {
        g_autoptr(Arena) arena = arena_new();
        Result result = testbed_insist(arena, bed, "smaller", "smaller.jlang", script, 0);

        if (result_has_erred(&result)) {
            *erred = true;
            return false;
        }
        EACH(suspect, result.findings) {
            bits = GSIZE_TO_POINTER(GPOINTER_TO_SIZE(bits) | (gsize)1 << suspect->consequence);
        }
        remember(minimiser, &key, bits);
    }
    return GPOINTER_TO_SIZE(bits) >> consequence & 1;
}

/*
 * First each operation is left out, from the last. Then each path gives way to each earlier one, so
 * that workloads which differ in their names alone end as the same.
 */
static Workload *variant(const Workload *workload, unsigned number)
{
    unsigned count = workload->operations->len, paths = workload->paths->count;

    if (number < count) {
        return workload_at(workload, count - 1 - number)->kind == OP_CLOSE
                   ? NULL
                   : simulation_without(workload, count - 1 - number);
    }
    unsigned from = (number - count) / paths, to = (number - count) % paths;
    return to && to < from ? simulation_renamed(workload, from, to) : NULL;
}

static unsigned variant_count(const Workload *workload)
{
    return workload->operations->len + workload->paths->count * workload->paths->count;
}

Workload *minimise(Minimiser *minimiser, const Testbed *bed, const TestCase *test,
                   Consequence consequence)
{
    Workload *best = NULL;
    const Workload *current = test->workload;
    bool erred = false;

    /* Round and round, until no variant will do; and once more for those that gave no answer. */
    for (unsigned number = 0, refused = 0, probes = 0;
         refused < variant_count(current) * (erred ? 2 : 1) && probes < MAX_PROBES;) {
        g_autoptr(Workload) smaller = variant(current, number %= variant_count(current));
        g_autofree char *script = smaller ? minimise_script(test, smaller) : NULL;

        probes += script != NULL;
        if (script && shows(minimiser, bed, script, consequence, &erred)) {
            g_clear_pointer(&best, workload_free);
            current = best = g_steal_pointer(&smaller);
            refused = 0;
        } else {
            refused++;
            number++;
        }
    }
    return best;
}
