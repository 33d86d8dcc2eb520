/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/summary.h"

#include "campaign/corpus.h"
#include "campaign/groups.h"
#include "classifier/unjudged.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "waivers/waiver-file.h"
#include "waivers/waivers.h"
#include "workloads/discover.h"

static bool load_baseline(Arena *arena, Precedents *precedents, const char *folder, GError **error)
{
    Store *store = ARENA_KEEP(arena, store_open(folder, false, error), store_free);
    Waivers shipped = {0};
    bool ok = store && waivers_load_shipped(arena, &shipped, error) &&
              groups_load(arena, store, shipped, &precedents->baseline, error) &&
              store_targets(arena, store, &precedents->targets, error);

    EACH(group, precedents->baseline) {
        g_autoptr(GString) lines = g_string_new("\n");

        waivers_write(lines, group);
        ok = ok && waivers_parse(arena, folder, lines->str,
                                 LIST_ADD(arena, precedents->unchanged, {0}), error);
    }
    return ok;
}

Waivers precedents_waivers(Arena *arena, const Precedents *precedents)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    Waivers all = {0};

    LIST_EXTEND(arena, all, precedents->known);
    for (size_t i = 0; i < precedents->unchanged.count; i++) {
        Group narrowed = precedents->baseline.at[i];

        narrowed.facts = narrowed.signature;
        if (g_hash_table_add(seen, arena_take(arena, group_key(&narrowed))) ||
            narrowed.facts.says) {
            LIST_EXTEND(arena, all, precedents->unchanged.at[i]);
        }
    }
    return all;
}

bool precedents_open(Arena *arena, Precedents *precedents, const Options *options, GError **error)
{
    *precedents = (Precedents){0};
    if (!options->known && options->accept) {
        return fail_input(error, "--accept needs --known FILE, to add the findings to");
    }
    return (!options->known ||
            (options->accept && !g_file_test(options->known, G_FILE_TEST_EXISTS)) ||
            waivers_load(arena, options->known, &precedents->known, error)) &&
           (!options->baseline || load_baseline(arena, precedents, options->baseline, error));
}

/* They have one profile, and one kernel where both campaigns have that. */
static bool is_counterpart(const TargetId *ours, const TargetId *theirs, TargetCounts all_theirs)
{
    EACH(row, all_theirs) {
        if (g_str_equal(ours->fs, row->target.fs) &&
            g_str_equal(ours->kernel.name, row->target.kernel.name)) {
            return theirs->index == row->target.index;
        }
    }
    return g_str_equal(ours->fs, theirs->fs);
}

/* Whether the baseline's group number @index stands for @group. */
static bool was_there(const Precedents *precedents, size_t index, const Group *group)
{
    const Group *old = &precedents->baseline.at[index];

    return old->consequence == group->consequence &&
           is_counterpart(&group->target, &old->target, precedents->targets) &&
           (group_waiver(group, precedents->unchanged.at[index]) ||
            ((signature_is_vague(&old->facts) || signature_is_vague(&group->facts)) &&
             g_str_equal(old->skeleton, group->skeleton)));
}

/* A group that has gone is fixed only if the workload that showed it has run again. */
static bool has_run_again(Store *store, const CampaignSummary *now, const Group *group, bool *has,
                          GError **error)
{
    int status;

    *has = false;
    EACH(row, now->targets) {
        if (!store_status(store, row->target.index, group->workload, &status, error)) {
            return false;
        }
        *has |= (status == WORKLOAD_PASS || status == WORKLOAD_FAIL) &&
                is_counterpart(&group->target, &row->target, now->targets);
    }
    return true;
}

/* Adds the baseline's bugs of which nothing is left. */
static bool add_gone(Arena *arena, Store *store, CampaignSummary *now, const Precedents *precedents,
                     GError **error)
{
    Texts left = {0};
    Groups gone = {0};

    for (size_t i = 0; i < precedents->baseline.count; i++) {
        const Group *old = &precedents->baseline.at[i];

        EACH(group, now->parts) {
            if (was_there(precedents, i, group) ||
                (is_counterpart(&old->target, &group->target, now->targets) &&
                 !signature_is_vague(&group->facts) && !group_is_of_script(old) &&
                 signature_covers(&group->signature, &old->facts))) {
                texts_add_new(arena, &left, arena_take(arena, group_bug(old)));
                break;
            }
        }
    }
    EACH(old, precedents->baseline) {
        if (!texts_have(left, arena_take(arena, group_bug(old)))) {
            LIST_ADD(arena, gone, *old);
        }
    }
    gone = groups_fold(arena, gone);
    EACH(group, gone) {
        bool fixed;

        if (!has_run_again(store, now, group, &fixed, error)) {
            return false;
        }
        LIST_ADD(arena, now->gone, *group)->status = fixed ? GROUP_FIXED : GROUP_NOT_RERUN;
    }
    return true;
}

/* Gives each group its status, and lists the known findings that match none. */
static void judge_groups(Arena *arena, CampaignSummary *now, const Precedents *precedents,
                         Waivers known)
{
    g_autofree bool *used = g_new0(bool, known.count + 1);

    EACH(group, now->parts) {
        group->status = group->waiver ? GROUP_KNOWN : GROUP_NEW;
        group->note = group->waiver ? group->waiver->note : NULL;
        for (size_t i = 0;
             group->status == GROUP_NEW && !group->since && i < precedents->baseline.count; i++) {
            group->status = was_there(precedents, i, group) ? GROUP_UNCHANGED : GROUP_NEW;
        }
        now->exit = group->status == GROUP_NEW ? EXIT_FINDINGS : now->exit;
        for (size_t i = 0; group->waiver && i < known.count; i++) {
            used[i] |= &known.at[i] == group->waiver ||
                       (*group->note && g_str_equal(known.at[i].note, group->note));
        }
    }
    for (size_t i = known.count - precedents->known.count; i < known.count; i++) {
        if (!used[i]) {
            LIST_ADD(arena, now->unused_known, known.at[i]);
        }
    }
    now->groups = groups_fold(arena, now->parts);
}

static void describe_targets(Arena *arena, CampaignSummary *summary,
                             const CampaignSettings *settings)
{
    Texts profiles = {0};

    EACH(target, settings->targets) {
        g_autoptr(Profile) profile = profile_from_settings(target->profile, NULL);
        Texts unjudged = profile ? unjudged_list(arena, NULL, profile,
                                                 profile->promises & PROPERTY_BIT(PROPERTY_DURABLE))
                                 : (Texts){0};

        LIST_EXTEND(arena, summary->unjudged, unjudged);
        texts_add_new(arena, &summary->kernel_names, target->kernel.name);
    }
    EACH(entry, settings->left_out) {
        if (*entry && texts_add_new(arena, &profiles, (*entry)->fs)) {
            LIST_ADD(arena, summary->left_out, **entry);
        }
    }
}

/* One that this campaign has found by itself too is listed once. */
static bool add_open(Arena *arena, Store *store, Waivers known, CampaignSummary *summary,
                     GError **error)
{
    OpenFindings open = {0};
    bool ok = store_open_findings(arena, store, &open, error);

    EACH(finding, open) {
        Group *group = &finding->group;
        bool is_listed = false;

        group->script = NULL;
        group->profile = finding->profile;
        group->waiver = group_waiver(group, known);
        EACH(own, summary->parts) {
            if (own->target.index == group->target.index &&
                g_str_equal(own->target.fs, group->target.fs) && own->reproducer &&
                g_strcmp0(own->reproducer, group->reproducer) == 0 && own->members.count &&
                !options_difference(&finding->options, &summary->options, OPTIONS_TRACE)) {
                own->since = group->since;
                is_listed = true;
            }
        }
        if (!is_listed) {
            Groups *list = group->status == GROUP_FIXED ? &summary->gone : &summary->parts;

            LIST_ADD(arena, *list, *group);
        }
    }
    summary->gone = groups_fold(arena, summary->gone);
    return ok;
}

static bool describe_search(Arena *arena, Store *store, CampaignSummary *summary, GError **error)
{
    size_t unshrunk = 0;

    EACH(group, summary->parts) {
        unshrunk +=
            group->status == GROUP_NEW && group->reproducer && !group->shrunk && !group->since
                ? group->workloads
                : 0;
    }
    if (unshrunk) {
        LIST_ADD(
            arena, summary->unjudged,
            arena_printf(
                arena,
                "whether %zu new finding%s that have all of a reproducer's signature are its bug; "
                "resuming shrinks more",
                unshrunk, plural((double)unshrunk)));
    }
    EACH(waived, summary->waived) {
        LIST_ADD(arena, summary->unjudged, waived_text(arena, waived));
    }
    EACH(row, summary->targets) {
        if (summary->options.guided &&
            !corpus_describe(arena, store, &row->target,
                             LIST_ADD(arena, summary->searches, {.kept = 0}), error)) {
            return false;
        }
    }
    return true;
}

bool campaign_summarise(Arena *arena, Store *store, const Precedents *precedents,
                        CampaignSummary *summary, GError **error)
{
    const CampaignSettings *settings = store->settings;
    Waivers known = {0};
    StoreTotals totals;

    *summary = (CampaignSummary){store->folder,
                                 settings->options,
                                 settings->shard,
                                 settings->shards,
                                 .total = campaign_total(settings),
                                 .exact = settings->exact};
    if (!settings->options.plan.strict && !waivers_load_shipped(arena, &known, error)) {
        return false;
    }
    LIST_EXTEND(arena, known, precedents->known);
    if (!groups_load(arena, store, known, &summary->parts, error) ||
        !store_targets(arena, store, &summary->targets, error) ||
        !add_open(arena, store, known, summary, error) ||
        !add_gone(arena, store, summary, precedents, error) ||
        !store_waived(arena, store, &summary->waived, error) ||
        !store_problems(arena, store, &summary->problems, error) ||
        !store_totals(store, DISCOVER_STAND_IN, &totals, error)) {
        return false;
    }
    summary->done = totals.counts.workloads;
    /* --time may end a campaign between its last result and its noticing that. */
    summary->complete = totals.complete || (summary->exact && summary->total &&
                                            (double)summary->done >= summary->total);
    summary->exit =
        totals.counts.error + totals.counts.unstable > totals.unreadable ? EXIT_TOOL : EXIT_PASS;
    describe_targets(arena, summary, settings);
    judge_groups(arena, summary, precedents, known);
    /* A file that is no test case is bad input, as it is for a run. */
    summary->exit = totals.unreadable && summary->exit < EXIT_INPUT ? EXIT_INPUT : summary->exit;
    return describe_search(arena, store, summary, error);
}
