/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/minimise.h"

#include "common/text.h"
#include "formats/jlang.h"
#include "formats/testcase-file.h"
#include "workloads/edits.h"
#include "workloads/simulation.h"

#define MAX_REMEMBERED 20000
#define MAX_PROBES 400

struct Minimiser {
    unsigned seconds;
    GMutex lock;
    GHashTable *seen; /* the hash of a target and a script -> an array of its signatures */
};

Minimiser *minimiser_new(unsigned seconds)
{
    Minimiser *minimiser = g_new0(Minimiser, 1);

    minimiser->seconds = seconds;
    minimiser->seen = hash_table_new((GDestroyNotify)g_array_unref);
    return minimiser;
}

void minimiser_free(Minimiser *minimiser)
{
    g_hash_table_unref(minimiser->seen);
    g_mutex_clear(&minimiser->lock);
    g_free(minimiser);
}

static GArray *recall(Minimiser *minimiser, const Hash *key)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&minimiser->lock);
    GArray *shown = g_hash_table_lookup(minimiser->seen, key);

    return shown ? g_array_copy(shown) : NULL;
}

static void remember(Minimiser *minimiser, const Hash *key, GArray *shown)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&minimiser->lock);

    if (g_hash_table_size(minimiser->seen) == MAX_REMEMBERED) {
        g_hash_table_remove_all(minimiser->seen);
    }
    g_hash_table_insert(minimiser->seen, g_memdup2(key, sizeof *key), g_array_copy(shown));
}

/* One test on its way down. */
typedef struct {
    Minimiser *minimiser;
    const Testbed *bed;
    Signature goal, shown; /* the first is vague where any of its consequence will do */
    unsigned wants;
    char *headers;
    const Workload *current;
    Workload *owned; /* that, unless it is the first */
    unsigned probes;
    int64_t start;
    bool erred; /* a probe gave no answer, which is not remembered */
} Descent;

static void descent_clear(Descent *descent)
{
    g_free(descent->headers);
    g_clear_pointer(&descent->owned, workload_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Descent, descent_clear)

static char *script_of(const char *headers, const Workload *workload)
{
    GString *script = g_string_new(headers);

    jlang_write(script, workload);
    return g_string_free(script, FALSE);
}

/* Returns NULL for no answer. An operation that fails is one: it needs what was taken away. */
static GArray *probe(const Descent *descent, const char *script)
{
    g_autoptr(Arena) arena = arena_new();
    Result result =
        testbed_run(arena, descent->bed, "smaller", "smaller.jlang", script, descent->wants);

    if (result_has_erred(&result) && result.exit != EXIT_INPUT) {
        result =
            testbed_insist(arena, descent->bed, "smaller", "smaller.jlang", script, descent->wants);
    }
    if (result_has_erred(&result) && result.exit != EXIT_INPUT) {
        return NULL;
    }

    GArray *shown = g_array_new(FALSE, FALSE, sizeof(Signature));
    EACH(lead, result.leads) {
        g_array_append_vals(shown, &lead->signature, !lead->known);
    }
    return shown;
}

static bool shows(Descent *descent, const char *headers, const Workload *workload)
{
    g_autofree char *script = script_of(headers, workload);
    Hash key = XXH3_128bits_withSeed(script, strlen(script),
                                     (uintptr_t)descent->bed->target ^
                                         (descent->wants | descent->bed->wants) << 16);
    g_autoptr(GArray) shown = recall(descent->minimiser, &key);

    descent->probes++;
    if (!shown && (shown = probe(descent, script))) {
        remember(descent->minimiser, &key, shown);
    }
    if (!shown) {
        descent->erred = true;
        return false;
    }
    EACH_IN(const Signature, signature, shown) {
        if (signature_is_vague(&descent->goal) ? signature->consequence == descent->goal.consequence
                                               : signature_covers(signature, &descent->goal)) {
            descent->shown = *signature;
            return true;
        }
    }
    return false;
}

/* Takes @smaller, which may be NULL, and goes on from it if it will do. */
static bool try_workload(Descent *descent, Workload *smaller)
{
    g_autoptr(Workload) dropped = smaller;

    unsigned limit = descent->minimiser->seconds;

    if (!smaller || descent->probes >= MAX_PROBES ||
        (limit && seconds_since(descent->start) > limit) ||
        !shows(descent, descent->headers, smaller)) {
        return false;
    }
    dropped = descent->owned;
    descent->current = descent->owned = smaller;
    return true;
}

/*
 * First each operation is left out, from the last; then made plainer; and then followed by the one
 * that was held meanwhile. Then each path gives way to each earlier one. So workloads which differ
 * in their names alone end as the same.
 */
static Workload *variant(const Workload *workload, unsigned number)
{
    unsigned count = workload->operations->len, paths = workload->paths->count;

    if (number < count) {
        OpKind kind = workload_at(workload, count - 1 - number)->kind;

        return kind == OP_CLOSE || kind == OP_RELEASE
                   ? NULL
                   : edit_without(workload, count - 1 - number, 1);
    }
    if ((number -= count) < count) {
        return edit_plainer(workload, number);
    }
    if ((number -= count) < count) {
        return edit_in_turn(workload, number);
    }

    unsigned from = (number - count) / paths, to = (number - count) % paths;

    return to && to < from ? edit_renamed(workload, from, to) : NULL;
}

static unsigned variant_count(const Workload *workload, bool renaming)
{
    return 3 * workload->operations->len +
           renaming * workload->paths->count * workload->paths->count;
}

/* Round and round, until no variant will do; and once more for those that gave no answer. */
static void descend(Descent *descent, bool renaming)
{
    for (unsigned number = 0, refused = 0;
         refused < variant_count(descent->current, renaming) * (descent->erred ? 2 : 1);) {
        number %= variant_count(descent->current, renaming);
        if (try_workload(descent, variant(descent->current, number))) {
            refused = 0;
        } else {
            refused++;
            number++;
        }
    }
}

/* Returns the index after the point of the run that has this @number, from 1; or 0. */
static unsigned point_end(const Workload *workload, unsigned number)
{
    Simulation simulation;

    simulation_start(&simulation, workload->paths);
    for (unsigned i = 0; number && i < workload->operations->len; i++) {
        if (i >= workload->setup_count &&
            simulation_persists(&simulation, workload_at(workload, i)) && !--number) {
            return i + 1;
        }
        simulation_apply(&simulation, workload_at(workload, i));
    }
    return 0;
}

/* Those that name the path or one that was linked or moved to it, what is around those, and syncs.
 */
static bool *related_operations(const char *damaged_path, const Workload *workload)
{
    const Paths *paths = workload->paths;
    unsigned count = workload->operations->len;
    int damaged = paths_find(paths, damaged_path + (*damaged_path == '/'), NULL);
    bool *related = g_new0(bool, workload->operations->len);
    uint64_t named = damaged > 0 ? (uint64_t)1 << damaged : UINT64_MAX;

    for (unsigned i = count; i--;) {
        const Operation *op = workload_at(workload, i);

        related[i] = !op->path || operations[op->kind].persists;
        for (unsigned path = 1; op->path && path < paths->count; path++) {
            if (named >> path & 1 && (paths_within(paths, path, op->path) ||
                                      (op->other && paths_within(paths, path, op->other)))) {
                related[i] = true;
            }
        }
        named |= related[i] && (op->other || i + 1 == count)
                     ? (uint64_t)1 << op->path | (uint64_t)1 << op->other
                     : 0;
    }
    return related;
}

/* Cuts it off at the first point that shows the damage, after which no other need be examined. */
static bool find_point(Descent *descent, const Lead *lead)
{
    const Workload *whole = descent->current;
    unsigned end;

    descent->wants |= WANT_LAST_CUT;
    for (unsigned number = MAX(lead->promises, 1); (end = point_end(whole, number)); number++) {
        if (try_workload(descent, edit_without(whole, end, UINT_MAX))) {
            return true;
        }
    }
    descent->wants &= ~(unsigned)WANT_LAST_CUT;
    return false;
}

static bool drop_text(Descent *descent, const char *text)
{
    g_autoptr(GString) rest = g_string_new(descent->headers);
    bool will_do =
        g_string_replace(rest, text, "", 1) && shows(descent, rest->str, descent->current);

    if (will_do) {
        g_free(descent->headers);
        descent->headers = g_strdup(rest->str);
    }
    return will_do;
}

/* Each line; or else each mount option of it. */
static void drop_headers(Descent *descent)
{
    g_auto(GStrv) lines = g_strsplit(descent->headers, "\n", -1);

    for (char **line = lines; *line && **line; line++) {
        g_autofree char *whole = g_strconcat(*line, "\n", NULL);
        g_auto(GStrv) words = g_strsplit_set(*line, ", ", -1);

        if (drop_text(descent, whole) || !g_str_has_prefix(*line, "# mount-options:")) {
            continue;
        }
        for (char **option = words + 2; *option; option++) {
            g_autofree char *inner = g_strconcat(*option, ",", NULL),
                            *last = g_strconcat(",", *option, NULL);

            drop_text(descent, option[1] ? inner : last);
        }
    }
}

/* Most often only one of them matters. */
static void drop_races(Descent *descent)
{
    for (unsigned i = 0; i < descent->current->operations->len; i++) {
        if (workload_at(descent->current, i)->kind == OP_HOLD) {
            try_workload(descent, edit_without(descent->current, i, 1));
        }
    }
}

static void drop_runs(Descent *descent)
{
    for (unsigned size = descent->current->operations->len / 3; size > 1; size /= 2) {
        for (int end = (int)descent->current->operations->len - 1; end > (int)size;
             end -= (int)size) {
            try_workload(descent, edit_without(descent->current, (unsigned)end - size, size));
        }
    }
}

/* What the kernel writes may differ a little from one run to the next, and so may the facts. */
static bool find_start(Descent *descent, const TestCase *test, const Lead *lead)
{
    bool anywhere =
        test->cuts_anywhere || descent->bed->options->plan.crash_points == CRASH_ANYWHERE;

    if ((!anywhere && find_point(descent, lead)) ||
        shows(descent, descent->headers, descent->current)) {
        return true;
    }
    descent->goal = (Signature){.consequence = lead->signature.consequence};
    return shows(descent, descent->headers, descent->current);
}

char *minimise(Minimiser *minimiser, const Testbed *bed, const TestCase *test, Lead *lead,
               bool renaming)
{
    GString *headers = g_string_new(NULL);

    testcase_write_headers(headers, test);

    g_auto(Descent) descent = {minimiser,
                               bed,
                               lead->signature,
                               .wants = WANT_EARLY_END,
                               g_string_free(headers, FALSE),
                               .current = test->workload,
                               .start = g_get_monotonic_time()};
    if (!find_start(&descent, test, lead)) {
        return NULL;
    }
    descent.goal = signature_is_vague(&descent.goal) ? descent.shown : descent.goal;

    g_autofree bool *related = related_operations(or_empty(lead->path), descent.current);
    if (memchr(related, false, descent.current->operations->len)) {
        try_workload(&descent, edit_keep(descent.current, related));
    }
    drop_races(&descent);
    drop_headers(&descent);
    drop_runs(&descent);
    try_workload(&descent, edit_without_setup(descent.current));
    descend(&descent, renaming);
    lead->signature = descent.shown;
    return script_of(descent.headers, descent.current);
}
