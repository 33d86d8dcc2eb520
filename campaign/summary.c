/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/summary.h"

#include "campaign/corpus.h"
#include "campaign/known.h"
#include "classifier/unjudged.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "workloads/discover.h"
#include "workloads/edits.h"

#include <inttypes.h>

bool precedents_open(Arena *arena, Precedents *precedents, const Options *options, GError **error)
{
    *precedents = (Precedents){0};
    if (!options->known && options->accept) {
        return fail_input(error, "--accept needs --known FILE, to add the findings to");
    }
    return (!options->known ||
            (options->accept && !g_file_test(options->known, G_FILE_TEST_EXISTS)) ||
            known_load(arena, options->known, &precedents->known, error)) &&
           (!options->baseline ||
            (precedents->baseline =
                 ARENA_KEEP(arena, store_open(options->baseline, false, error), store_free)));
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

static bool has_like(const CampaignSummary *side, const Group *group)
{
    EACH(other, side->groups) {
        if (group->consequence == other->consequence &&
            (g_str_equal(group->skeleton, other->skeleton) ||
             steps_have_one_cause(group->steps, other->steps)) &&
            is_counterpart(&group->target, &other->target, side->targets)) {
            return true;
        }
    }
    return false;
}

/* A group that has gone is fixed only if the workload that showed it has run again. */
static bool add_gone(Arena *arena, Store *store, CampaignSummary *now, const Group *group,
                     GError **error)
{
    Group *gone = LIST_ADD(arena, now->gone, *group);
    int status;

    gone->status = GROUP_NOT_RERUN;
    EACH(row, now->targets) {
        if (!store_status(store, row->target.index, group->workload, &status, error)) {
            return false;
        }
        if ((status == WORKLOAD_PASS || status == WORKLOAD_FAIL) &&
            is_counterpart(&group->target, &row->target, now->targets)) {
            gone->status = GROUP_FIXED;
        }
    }
    return true;
}

/* Gives each group its status, and lists the known findings that match none. */
static void judge_groups(Arena *arena, CampaignSummary *now, const CampaignSummary *before,
                         KnownFindings known)
{
    g_autofree bool *used = g_new0(bool, known.count + 1);

    EACH(group, now->groups) {
        const KnownFinding *entry = known_match(known, group);

        group->status = entry                                      ? GROUP_KNOWN
                        : !group->since && has_like(before, group) ? GROUP_UNCHANGED
                                                                   : GROUP_NEW;
        group->note = entry ? entry->note : NULL;
        used[entry ? (size_t)(entry - known.at) : known.count] = true;
        now->exit = group->status == GROUP_NEW ? EXIT_FINDINGS : now->exit;
    }
    EACH(entry, known) {
        if (!used[entry - known.at]) {
            LIST_ADD(arena, now->unused_known, *entry);
        }
    }
}

static void describe_targets(Arena *arena, CampaignSummary *summary,
                             const CampaignSettings *settings)
{
    Texts profiles = {0};

    EACH(target, settings->targets) {
        g_autoptr(Profile) profile = profile_from_settings(target->profile, NULL);
        Texts unjudged = profile ? unjudged_list(arena, NULL, profile, profile->quirks,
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

static bool load_side(Arena *arena, Store *store, CampaignSummary *side, GError **error)
{
    return !store || (store_groups(arena, store, &side->groups, error) &&
                      store_targets(arena, store, &side->targets, error));
}

/* One that this campaign has found by itself too is listed once. */
static bool add_open(Arena *arena, Store *store, CampaignSummary *summary, GError **error)
{
    OpenFindings open = {0};
    bool ok = store_open_findings(arena, store, &open, error);

    EACH(finding, open) {
        Group *group = &finding->group;
        bool is_listed = false;

        group->script = NULL;
        EACH(own, summary->groups) {
            if (own->target.index == group->target.index &&
                own->consequence == group->consequence &&
                g_str_equal(own->target.fs, group->target.fs) && own->reproducer &&
                g_strcmp0(own->reproducer, group->reproducer) == 0 && !own->since &&
                !options_difference(&finding->options, &summary->options, OPTIONS_TRACE)) {
                own->since = group->since;
                is_listed = true;
            }
        }
        if (!is_listed && group->status == GROUP_FIXED) {
            LIST_ADD(arena, summary->gone, *group);
        } else if (!is_listed) {
            LIST_ADD(arena, summary->groups, *group);
        }
    }
    return ok;
}

static bool describe_search(Arena *arena, Store *store, const StoreTotals *totals,
                            CampaignSummary *summary, GError **error)
{
    if (totals->unshrunk) {
        LIST_ADD(arena, summary->unjudged,
                 arena_printf(arena,
                              "the causes of %" PRIu64
                              " workload%s with findings, counted in the groups that they look "
                              "most like; resuming shrinks more",
                              totals->unshrunk, plural((double)totals->unshrunk)));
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
    CampaignSummary before = {0};
    StoreTotals totals;

    *summary = (CampaignSummary){store->folder,
                                 settings->options,
                                 settings->shard,
                                 settings->shards,
                                 .total = campaign_total(settings),
                                 .exact = settings->exact};
    if (!load_side(arena, store, summary, error) || !add_open(arena, store, summary, error) ||
        !load_side(arena, precedents->baseline, &before, error) ||
        !store_problems(arena, store, &summary->problems, error) ||
        !store_totals(store, DISCOVER_STAND_IN, &totals, error)) {
        return false;
    }
    EACH(group, before.groups) {
        if (!has_like(summary, group) && !add_gone(arena, store, summary, group, error)) {
            return false;
        }
    }
    summary->done = totals.counts.workloads;
    /* --time may end a campaign between its last result and its noticing that. */
    summary->complete = totals.complete || (summary->exact && summary->total &&
                                            (double)summary->done >= summary->total);
    summary->exit =
        totals.counts.error + totals.counts.unstable > totals.unreadable ? EXIT_TOOL : EXIT_PASS;
    describe_targets(arena, summary, settings);
    judge_groups(arena, summary, &before, precedents->known);
    /* A file that is no test case is bad input, as it is for a run. */
    summary->exit = totals.unreadable && summary->exit < EXIT_INPUT ? EXIT_INPUT : summary->exit;
    return describe_search(arena, store, &totals, summary, error);
}
