/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/triage.h"

#include "campaign/causes.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "workloads/edits.h"

/* What a suspect has in common with the causes so far. */
typedef enum { UNLIKE_ANY, LIKE_IN_DAMAGE, LIKE_IN_STEPS, LIKENESS_COUNT } Likeness;

/* A suspect is due while shrinking has taken less than this part of the time. */
static const double shares[LIKENESS_COUNT] = {2, 0.45, 0.15};

#define MAX_WAITING 2000

typedef struct {
    Arena *arena;
    WorkloadResult row; /* with one finding */
    Lead lead;
    const char *steps; /* that may bear on it, and its options */
    unsigned length;
    bool stored;
} Suspect;

struct Triage {
    Store *store;
    Minimiser *minimiser;
    Testbed bed;
    uint32_t target;

    GMutex lock; /* guards the rest */
    Arena *arena;
    Causes causes;
    GPtrArray *waiting;
    uint64_t busy; /* a bit for each consequence of which one is being shrunk */
    double searching, shrinking;
};

static void suspect_free(Suspect *suspect)
{
    arena_free(suspect->arena);
}

static Suspect *suspect_new(const WorkloadResult *row, Lead lead, const char *message)
{
    Arena *arena = arena_new();
    Suspect *suspect = ARENA_NEW(arena, Suspect, arena, *row, lead, .steps = "");
    g_autoptr(TestCase) test = testcase_parse(row->name, "suspect.jlang", row->script, NULL);

    suspect->lead.path = arena_text(arena, lead.path);
    suspect->row.workload = arena_text(arena, row->workload);
    suspect->row.name = arena_text(arena, row->name);
    suspect->row.script = arena_text(arena, row->script);
    suspect->row.skeleton = GUIDED_SKELETON;
    suspect->row.reason = NULL;
    suspect->row.findings = (Pairs){0};
    pairs_set(arena, &suspect->row.findings, consequence_names[lead.consequence], message);
    if (test && test->workload) {
        g_autofree bool *related = lead_operations(&lead, test->workload);
        g_autoptr(Workload) part = edit_keep(test->workload, related);
        g_autofree char *steps = workload_steps(part ? part : test->workload);

        suspect->steps =
            arena_printf(arena, "%s %s %s %s", steps, strstr(steps, "write") ? "write" : "",
                         test->mkfs_options, test->mount_options);
        suspect->length = (part ? part : test->workload)->operations->len;
    }
    return suspect;
}

Triage *triage_open(Store *store, Minimiser *minimiser, const Testbed *bed, uint32_t target,
                    GError **error)
{
    g_autoptr(Arena) scratch = arena_new();
    Triage *triage = g_new(Triage, 1);
    Groups left = {0};

    *triage = (Triage){store,
                       minimiser,
                       *bed,
                       target,
                       .arena = arena_new(),
                       .waiting = g_ptr_array_new_with_free_func((GDestroyNotify)suspect_free)};
    if (!causes_load(triage->arena, store, target, &triage->causes, error) ||
        !store_unshrunk(scratch, store, target, &left, error)) {
        triage_free(triage);
        return NULL;
    }
    for (size_t i = 0; i < MIN(left.count, MAX_WAITING / 2); i++) {
        const Group *one = &left.at[i];
        Suspect *suspect = suspect_new(&(WorkloadResult){target, one->workload, .name = one->name,
                                                         .script = or_empty(one->script)},
                                       (Lead){one->consequence, .path = ""}, one->message);

        suspect->stored = true;
        g_ptr_array_add(triage->waiting, suspect);
    }
    return triage;
}

void triage_free(Triage *triage)
{
    g_ptr_array_unref(triage->waiting);
    arena_free(triage->arena);
    g_mutex_clear(&triage->lock);
    g_free(triage);
}

static Likeness likeness_of(const Triage *triage, const Suspect *suspect, const Cause **nearest)
{
    bool whole;

    *nearest = causes_nearest(triage->causes, suspect->lead.consequence, suspect->steps, &whole);
    return !*nearest ? UNLIKE_ANY : whole ? LIKE_IN_STEPS : LIKE_IN_DAMAGE;
}

/* Stores it in the group of @cause; if that is NULL, as one that did not show again. */
static bool file(const Triage *triage, Suspect *suspect, const Cause *cause, const char *reason,
                 GError **error)
{
    Group group = {{.index = triage->target},
                   cause ? cause->text : GUIDED_SKELETON,
                   suspect->lead.consequence,
                   .workload = suspect->row.workload,
                   .reproducer = cause ? cause->reproducer : NULL};
    bool ok = suspect->stored || store_add_result(triage->store, &suspect->row, error);

    suspect->stored = true;
    return ok && store_refile(triage->store, &group, cause ? WORKLOAD_FAIL : WORKLOAD_UNSTABLE,
                              reason, error);
}

/* Each that is waiting is counted with the nearest cause meanwhile. */
static bool file_waiting(const Triage *triage, bool again, GError **error)
{
    const Cause *nearest;

    for (unsigned i = again ? 0 : triage->waiting->len - 1; i < triage->waiting->len; i++) {
        Suspect *suspect = triage->waiting->pdata[i];

        if (likeness_of(triage, suspect, &nearest) != UNLIKE_ANY &&
            (!suspect->stored || nearest == &triage->causes.at[triage->causes.count - 1]) &&
            !file(triage, suspect, nearest, NOT_SHRUNK, error)) {
            return false;
        }
    }
    return true;
}

/* Of several, the one that looks newest is followed: so a known bug does not hide the next. */
bool triage_add(Triage *triage, const WorkloadResult *row, Findings suspects, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);
    Likeness least = LIKENESS_COUNT;
    Suspect *chosen = NULL;
    const Cause *nearest;

    for (size_t i = 0; i < MIN(suspects.count, 64); i++) {
        const Finding *finding = &suspects.at[i];
        Suspect *suspect =
            suspect_new(row,
                        (Lead){finding->consequence, or_empty(finding->path),
                               finding->earlier_cuts.count ? 0 : finding->crash.promises[0]},
                        finding->message);
        Likeness likeness = likeness_of(triage, suspect, &nearest);

        if (likeness < least) {
            g_clear_pointer(&chosen, suspect_free);
            chosen = g_steal_pointer(&suspect);
            least = likeness;
        }
        g_clear_pointer(&suspect, suspect_free);
    }
    g_ptr_array_add(triage->waiting, chosen);

    bool ok = file_waiting(triage, false, error);

    if (triage->waiting->len > MAX_WAITING && least == LIKE_IN_STEPS) {
        g_ptr_array_remove_index(triage->waiting, triage->waiting->len - 1);
    }
    return ok;
}

void triage_note_search(Triage *triage, double seconds)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);

    triage->searching += seconds;
}

/* Of equals, the one with the fewest steps: it is the quickest, and the least like any by chance.
 */
static Suspect *take_due(Triage *triage, bool ending)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);
    double share = ending ? 1 : triage->shrinking / (triage->shrinking + triage->searching + 1);
    unsigned best = 0, best_rank = UINT_MAX;
    const Cause *nearest;

    for (unsigned i = 0; i < triage->waiting->len; i++) {
        const Suspect *suspect = triage->waiting->pdata[i];
        Likeness likeness = likeness_of(triage, suspect, &nearest);
        unsigned rank = likeness << 16 | suspect->length;

        if (share < shares[likeness] && rank < best_rank &&
            !(triage->busy >> suspect->lead.consequence & 1)) {
            best = i;
            best_rank = rank;
        }
    }

    Suspect *due = best_rank == UINT_MAX ? NULL : g_ptr_array_steal_index(triage->waiting, best);

    triage->busy |= due ? (uint64_t)1 << due->lead.consequence : 0;
    return due;
}

/* Returns the reproducer of a known cause, or NULL. */
static const char *reproducer_of(Triage *triage, Consequence consequence, const char *text)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);
    const Cause *cause = causes_find(triage->causes, consequence, text);

    return cause ? cause->reproducer : NULL;
}

/* Leaves the reproducer of @cause NULL if the suspect does not show again. */
static bool find_cause(Triage *triage, const Suspect *suspect, Cause *cause, GError **error)
{
    Arena *arena = suspect->arena;
    const TestCase *test =
        ARENA_KEEP(arena, testcase_parse("suspect", "suspect.jlang", suspect->row.script, NULL),
                   testcase_free);
    Group group = {{.index = triage->target}, GUIDED_SKELETON,
                   cause->consequence,        .workload = suspect->row.workload,
                   "suspect.jlang",           suspect->row.findings.at->value};
    Shrunk shrunk = {NULL};

    group.script = test && test->workload
                       ? arena_take(arena, minimise_lead(triage->minimiser, &triage->bed, test,
                                                         &suspect->lead))
                       : NULL;
    if (!group.script ||
        !(test = ARENA_KEEP(arena, testcase_parse("small", group.name, group.script, NULL),
                            testcase_free))) {
        return true;
    }
    cause->text = arena_take(arena, reproduce_cause(test, test->workload));
    if ((cause->reproducer = reproducer_of(triage, cause->consequence, cause->text))) {
        return true;
    }

    bool ok = reproduce_shrink(triage->minimiser, &triage->bed, &group, &shrunk, error);

    cause->text = arena_text(arena, shrunk.cause);
    group.reproducer = ok ? reproducer_of(triage, cause->consequence, cause->text) : NULL;
    ok = ok && (group.reproducer ||
                reproduce_make(arena, triage->store, &triage->bed, &shrunk, false, &group, error));
    cause->reproducer = group.reproducer;
    shrunk_clear(&shrunk);
    return ok;
}

static bool conclude_suspect(Triage *triage, Suspect *suspect, Cause cause, GError **error)
{
    if (!cause.reproducer) {
        return file(triage, suspect, NULL,
                    arena_printf(suspect->arena, "a fresh guest did not show this again: %s",
                                 suspect->row.findings.at->value),
                    error);
    }
    if (causes_find(triage->causes, cause.consequence, cause.text)) {
        return file(triage, suspect, &cause, NULL, error);
    }
    LIST_ADD(triage->arena, triage->causes,
             {cause.consequence, arena_text(triage->arena, cause.text),
              arena_text(triage->arena, cause.reproducer)});
    return file(triage, suspect, &cause, NULL, error) && file_waiting(triage, true, error) &&
           reproduce_write_files(triage->store, error);
}

bool triage_work(Triage *triage, bool ending, bool *did, GError **error)
{
    int64_t start = g_get_monotonic_time();
    Suspect *suspect = take_due(triage, ending);

    if (!(*did = suspect)) {
        return true;
    }

    Cause cause = {.consequence = suspect->lead.consequence};
    bool ok = find_cause(triage, suspect, &cause, error);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);

    ok = ok && conclude_suspect(triage, suspect, cause, error);
    triage->shrinking += seconds_since(start);
    triage->busy &= ~((uint64_t)1 << cause.consequence);
    suspect_free(suspect);
    return ok;
}
