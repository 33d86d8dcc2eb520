/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/groups.h"

#include "common/text.h"
#include "formats/store-rows.h"
#include "waivers/waivers.h"

const Waiver *group_waiver(const Group *group, Waivers waivers)
{
    bool is_minimal = group->shrunk && !group_is_of_script(group);

    return waivers_find_all(
        waivers, (Plea){group->profile, group->skeleton, group->shrunk ? group->steps : NULL,
                        .signature = group->facts,
                        .needed = is_minimal ? group->signature.facts & FACTS_OF_MEANS : 0});
}

static bool is_akin(const Group *group, const Reproducer *one)
{
    return one->target == group->target.index &&
           (group_is_of_script(group) ? g_str_equal(one->steps, group->skeleton)
                                      : one->files.jlang != NULL);
}

/* Returns the shortest of its leads that covers @group, or NULL. */
static const Lead *lead_for(const Group *group, const Reproducer *one)
{
    const Lead *best = NULL;

    EACH(lead, one->leads) {
        if (!lead->known && signature_covers(&lead->signature, &group->facts) &&
            (!best || signature_covers(&lead->signature, &best->signature))) {
            best = lead;
        }
    }
    return best;
}

const Reproducer *group_resembles(const Group *group, Waivers waivers, Reproducers reproducers,
                                  const Lead **shown)
{
    const Reproducer *best = NULL;

    *shown = NULL;
    EACH(one, reproducers) {
        const Lead *lead = is_akin(group, one) ? lead_for(group, one) : NULL;

        if (lead &&
            !group->waiver == !waivers_find_all(waivers, (Plea){group->profile, group->skeleton,
                                                                .signature = lead->signature}) &&
            (!best || (signature_covers(&(*shown)->signature, &lead->signature) &&
                       !signature_covers(&lead->signature, &(*shown)->signature)))) {
            best = one;
            *shown = lead;
        }
    }
    return best;
}

char *group_key(const Group *group)
{
    g_autofree char *signature = signature_text(&group->facts, false);
    bool by_skeleton = group_is_of_script(group) || signature_is_vague(&group->facts);

    return g_strdup_printf("%u %d %s %s", group->target.index, !group->waiver, signature,
                           by_skeleton ? group->skeleton : "");
}

/* An id of version 0.2 may stand for several consequences. */
static const Reproducer *find(Reproducers reproducers, const Group *group, const char *id)
{
    const Reproducer *found = NULL;

    EACH(one, reproducers) {
        if (one->target == group->target.index && g_strcmp0(one->id, id) == 0 &&
            (!found || one->consequence == group->consequence)) {
            found = one;
        }
    }
    return found;
}

/* A reproducer that shows its bug with other facts still tells which means that takes. */
static Signature with_means_of(Signature signature, const Reproducer *one)
{
    Facts unused = one->leads.count ? FACTS_OF_MEANS : 0;

    EACH(lead, one->leads) {
        unused &= ~lead->signature.facts;
    }
    signature.facts &= ~unused;
    return signature;
}

static void adopt(Arena *arena, Group *group, const Reproducer *one, const Lead *lead)
{
    bool is_main = one->consequence == group->consequence;

    group->reproducer = one->id;
    group->steps = one->steps;
    group->command = one->command;
    group->file = arena_printf(arena, REPRODUCER_FOLDER "/%s", one->file);
    group->verified = one->verified;
    group->script = one->verified || !one->files.jlang ? one->files.sh : one->files.jlang;
    group->state = one->state;
    group->race = one->race;
    group->message = is_main ? one->message : lead ? lead->message : group->message;
    group->signature = lead ? lead->signature : with_means_of(group->facts, one);
}

/* Of a workload's findings the gravest comes first, and so gives their reproducer its name. */
static int compare_groups(gconstpointer a, gconstpointer b, gpointer data G_GNUC_UNUSED)
{
    const Group *left = a, *right = b;

    return left->target.index != right->target.index
               ? (int)(left->target.index - right->target.index)
           : left->ordinal != right->ordinal ? (left->ordinal > right->ordinal) * 2 - 1
                                             : (int)left->consequence - (int)right->consequence;
}

bool groups_load(Arena *arena, Store *store, Waivers waivers, Groups *groups, GError **error)
{
    g_autoptr(GHashTable) shrunk = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Reproducers reproducers = {0};

    if (!store_groups(arena, store, groups, error) ||
        !store_reproducers(arena, store, 0, &reproducers, error)) {
        return false;
    }
    g_qsort_with_data(groups->at, (int)groups->count, sizeof(Group), compare_groups, NULL);
    EACH(group, *groups) {
        group->profile = store->settings->targets.at[group->target.index].profile;
        group->signature = group->facts;
        group->waiver = group_waiver(group, waivers);
        if (group->reproducer) {
            g_hash_table_insert(shrunk, group_key(group), (gpointer)group->reproducer);
        }
    }
    EACH(group, *groups) {
        g_autofree char *key = group_key(group);
        const Reproducer *one =
            find(reproducers, group,
                 group->reproducer ? group->reproducer : g_hash_table_lookup(shrunk, key));
        const Lead *lead = one ? lead_for(group, one) : NULL;

        group->shrunk = one;
        group->reproducer = NULL;
        if (one || (one = group_resembles(group, waivers, reproducers, &lead))) {
            const char *own = group->script;

            group->shrunk |= lead && signature_covers(&group->facts, &lead->signature);
            adopt(arena, group, one, lead);
            group->script = group->shrunk ? group->script : own;
            group->waiver = group_waiver(group, waivers);
        }
    }
    return true;
}

/* The lines of a known bug have one note. */
char *group_bug(const Group *group)
{
    g_autofree char *own =
        group->waiver ? g_strdup_printf("%s %u", group->waiver->note,
                                        *group->waiver->note ? 0 : group->waiver->line)
        : group->reproducer && !signature_is_vague(&group->facts) ? g_strdup(group->reproducer)
        : group->reproducer
            ? g_strconcat(group->reproducer, consequence_names[group->consequence], NULL)
            : group_key(group);

    return g_strdup_printf("%u %s %u %s %s", group->target.index, group->target.fs, group->status,
                           group->since && !group->waiver ? or_empty(group->command) : "", own);
}

typedef struct {
    Group whole;
    GHashTable *members;
} Fold;

static void fold_in(Arena *arena, Group *whole, GHashTable *members, const Group *part)
{
    Group before = *whole;

    if (!before.workloads || (part->shrunk && !before.shrunk)) {
        *whole = *part;
        whole->workloads = before.workloads;
        whole->skeletons = before.skeletons;
        whole->signatures = before.signatures;
        whole->members = (Texts){0};
        whole->script = NULL;
    }
    whole->since = before.since ? before.since : part->since;
    whole->workloads += part->members.count ? 0 : part->workloads;
    EACH(member, part->members) {
        whole->workloads += g_hash_table_add(members, (gpointer)*member);
    }
    texts_add_new(arena, &whole->skeletons, part->skeleton);
    texts_add_new(arena, &whole->signatures,
                  arena_take(arena, signature_text(&part->signature, false)));
}

Groups groups_fold(Arena *arena, Groups parts)
{
    g_autoptr(GHashTable) folds = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) in_order = g_ptr_array_new();
    Groups groups = {0};

    EACH(part, parts) {
        char *bug = arena_take(arena, group_bug(part));
        Fold *fold = g_hash_table_lookup(folds, bug);

        if (!fold) {
            fold = ARENA_NEW(arena, Fold,
                             .members = ARENA_KEEP(arena, g_hash_table_new(g_str_hash, g_str_equal),
                                                   g_hash_table_unref));
            g_hash_table_insert(folds, bug, fold);
            g_ptr_array_add(in_order, fold);
        }
        fold_in(arena, &fold->whole, fold->members, part);
    }
    for (unsigned i = 0; i < in_order->len; i++) {
        LIST_ADD(arena, groups, ((Fold *)in_order->pdata[i])->whole);
    }
    return groups;
}
