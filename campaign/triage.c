/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/triage.h"

#include "campaign/agenda.h"
#include "common/text.h"
#include "formats/store-rows.h"

typedef struct {
    Group group;
    Lead lead;
    bool taken;
    double *spent; /* on those that look like the same reproducer or known bug; or NULL */
} Suspect;

struct Triage {
    Store *store;
    Minimiser *minimiser;
    Testbed bed;
    uint32_t target;

    GMutex lock; /* guards the rest */
    Arena *arena;
    GHashTable *met;   /* the keys of groups */
    GHashTable *spent; /* seconds, by what suspects look like */
    LIST(Suspect *) suspects;
    uint64_t busy,
        reported; /* a bit for each consequence: one is being shrunk; a new one has been */
    double searching, shrinking;
};

static double *spent_on(Triage *triage, const char *likeness)
{
    if (!g_hash_table_contains(triage->spent, likeness)) {
        g_hash_table_insert(triage->spent, g_strdup(likeness), g_new0(double, 1));
    }
    return g_hash_table_lookup(triage->spent, likeness);
}

static void add_suspect(Triage *triage, Group group, Lead lead)
{
    Arena *arena = triage->arena;

    if (g_hash_table_add(triage->met, group_key(&group)) &&
        !reproduce_is_needless(&triage->bed, &group)) {
        Group own = {{.index = triage->target},
                     GUIDED_SKELETON,
                     group.consequence,
                     .workload = arena_text(arena, group.workload),
                     arena_text(arena, group.name),
                     arena_text(arena, group.message),
                     arena_text(arena, group.script),
                     .facts = group.facts,
                     .profile = triage->bed.target->profile->settings,
                     .waiver = group.waiver};

        lead.path = arena_text(arena, lead.path);
        LIST_ADD(arena, triage->suspects,
                 ARENA_NEW(arena, Suspect, own, lead, false,
                           group.waiver ? spent_on(triage, group.waiver->note) : NULL));
    }
    triage->reported |= (uint64_t)(group.shrunk && !group.waiver) << group.consequence;
}

/* A suspect that resembles a reproducer gets it for the time being. */
static bool compare_suspects(Triage *triage, GError **error)
{
    g_autoptr(Arena) scratch = arena_new();
    Reproducers all = {0};
    const Lead *shown;
    bool ok = store_reproducers(scratch, triage->store, 0, &all, error);

    EACH(suspect, triage->suspects) {
        Group *group = &(*suspect)->group;
        const Reproducer *like;

        if (!(*suspect)->taken && (!group->reproducer || group_has_further_means(group)) &&
            (like = group_resembles(group, testbed_waivers(&triage->bed), all, &shown))) {
            (*suspect)->spent = spent_on(triage, like->id);
            group->reproducer = "";
            group->signature = shown->signature;
            group->shrunk = signature_covers(&group->facts, &shown->signature);
        }
    }
    return ok;
}

Triage *triage_open(Store *store, Minimiser *minimiser, const Testbed *bed, uint32_t target,
                    GError **error)
{
    g_autoptr(Arena) scratch = arena_new();
    Triage *triage = g_new(Triage, 1);
    Groups groups = {0};

    *triage = (Triage){store,
                       minimiser,
                       *bed,
                       target,
                       .arena = arena_new(),
                       .met = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    if (!groups_load(scratch, store, testbed_waivers(bed), &groups, error)) {
        triage_free(triage);
        return NULL;
    }
    EACH(group, groups) {
        if (group->target.index == target) {
            add_suspect(triage, *group, (Lead){0});
        }
    }
    return triage;
}

void triage_free(Triage *triage)
{
    g_hash_table_unref(triage->met);
    g_hash_table_unref(triage->spent);
    arena_free(triage->arena);
    g_mutex_clear(&triage->lock);
    g_free(triage);
}

void triage_add(Triage *triage, const WorkloadResult *row)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);

    triage->searching += row->seconds;
    EACH(lead, row->leads) {
        Group group = {{.index = triage->target},
                       row->skeleton,
                       lead->signature.consequence,
                       .workload = row->workload,
                       row->name,
                       lead->message,
                       row->script,
                       .facts = lead->signature,
                       .profile = triage->bed.target->profile->settings};

        group.waiver = group_waiver(&group, testbed_waivers(&triage->bed));
        add_suspect(triage, group, *lead);
    }
}

static Urgency urgency_of(const Triage *triage, const Group *group)
{
    if (reproduce_is_needless(&triage->bed, group)) {
        return NEEDLESS;
    }
    if (!group->waiver && !(triage->reported >> group->consequence & 1)) {
        return FIRST_OF_ITS_DAMAGE;
    }
    return group->waiver || group->reproducer ? FAMILIAR : UNLIKE_ANY;
}

static Suspect *find_due(const Triage *triage, bool ending)
{
    uint64_t best_rank = AGENDA_NOT_DUE;
    Suspect *best = NULL;

    EACH(suspect, triage->suspects) {
        const Group *group = &(*suspect)->group;
        Spent spent = {triage->searching, triage->shrinking,
                       (*suspect)->spent ? *(*suspect)->spent : 0, ending};
        uint64_t rank =
            agenda_rank(group, (*suspect)->taken ? NEEDLESS : urgency_of(triage, group), spent);

        if (rank < best_rank && !(triage->busy >> group->consequence & 1)) {
            best = *suspect;
            best_rank = rank;
        }
    }
    return best;
}

static bool take_due(Triage *triage, bool ending, Suspect **due, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);

    if (find_due(triage, ending) && !compare_suspects(triage, error)) {
        return false;
    }
    if ((*due = find_due(triage, ending))) {
        (*due)->taken = true;
        (*due)->group.reproducer = NULL;
        triage->busy |= (uint64_t)1 << (*due)->group.consequence;
    }
    return true;
}

bool triage_work(Triage *triage, bool ending, bool *did, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    int64_t start = g_get_monotonic_time();
    Suspect *suspect = NULL;
    bool ok = take_due(triage, ending, &suspect, error);

    if (!(*did = suspect)) {
        return ok;
    }

    Group group = suspect->group;
    g_auto(Shrunk) shrunk = {.lead = suspect->lead};
    ok = reproduce_shrink(triage->minimiser, &triage->bed, &group, &shrunk, error) &&
         (!shrunk.smallest || reproduce_make(arena, triage->store, triage->minimiser, &triage->bed,
                                             &shrunk, false, &group, error)) &&
         (group.reproducer
              ? reproduce_write_files(triage->store, error)
              : group.waiver ||
                    store_withdraw(triage->store, &group,
                                   arena_printf(arena, "a fresh guest did not show this again: %s",
                                                group.message),
                                   error));

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&triage->lock);
    if (!group.reproducer) {
        g_hash_table_remove(triage->met, arena_take(arena, group_key(&group)));
    }
    triage->reported |= (uint64_t)(group.reproducer && !group.waiver) << group.consequence;
    triage->shrinking += seconds_since(start);
    if (suspect->spent) {
        *suspect->spent += seconds_since(start);
    }
    triage->busy &= ~((uint64_t)1 << group.consequence);
    return ok;
}
