/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/campaign.h"

#include "campaign/open-findings.h"
#include "campaign/reproduce.h"
#include "campaign/running.h"
#include "formats/store-rows.h"
#include "workloads/discover.h"

#define MAX_ERRORS_IN_A_ROW 20

/* In a search. Any other campaign gives the same reproducers on a slow machine as on a fast one. */
#define SECONDS_TO_SHRINK 20

Testbed campaign_testbed(const Campaign *campaign, size_t target)
{
    return (Testbed){campaign->resources, &campaign->work.targets.at[target],
                     .options = &campaign->options};
}

/* Fails unless each target can mount a file system and run a workload on it. */
static bool check_targets(const Campaign *campaign, GError **error)
{
    /* The first comes last, so that its guests are still there when the campaign begins. */
    for (size_t i = campaign->work.targets.count; i--;) {
        g_autoptr(Arena) arena = arena_new();
        Testbed bed = campaign_testbed(campaign, i);
        Result result =
            testbed_run(arena, &bed, "sync", "sync.jlang", "# run\nsync\n", WANT_WITNESSED);

        if (result.status == STATUS_ERROR) {
            g_set_error_literal(error, POWERCUT_ERROR, (int)result.exit, result.reason);
            return false;
        }
    }
    return true;
}

Campaign *campaign_open(char *const *tests, const Options *options, Waivers known, Waivers not_new,
                        GError **error)
{
    g_autoptr(Campaign) campaign = g_new0(Campaign, 1);
    Work *work = &campaign->work;
    StoreTotals totals;

    campaign->started = g_get_monotonic_time();
    campaign->deadline =
        options->time ? campaign->started + (int64_t)options->time * G_USEC_PER_SEC : INT64_MAX;
    campaign->arena = arena_new();
    campaign->resources = resources_new(options);
    /* Bad input is found before a new folder is made. */
    if (!resources_waive(campaign->resources, campaign->arena, not_new, error) ||
        (folder_holds_campaign(options->out) &&
         !(campaign->store = store_open(options->out, true, error))) ||
        !settings_open(campaign->arena, work, campaign->resources, tests, options,
                       campaign->store ? campaign->store->settings : NULL, error) ||
        !resources_keep_bases(campaign->resources, NULL, error)) {
        return NULL;
    }
    campaign->options = work->settings.options;
    campaign->options.no_explain = options->no_explain;
    campaign->minimiser = minimiser_new(campaign->options.guided ? SECONDS_TO_SHRINK : 0);
    source_start(work->source, work->targets, &work->settings);
    source_prepare(work->source, campaign->resources);
    campaign->resources->maps_code = campaign->options.focus != NULL;
    if (!open_findings_gather(campaign, options, known, error) ||
        (campaign->options.guided && !campaign_prepare_search(campaign, options, error)) ||
        (!campaign->store && (!check_targets(campaign, error) ||
                              !(campaign->store = store_open(options->out, true, error)))) ||
        !(campaign->store->settings
              ? settings_check_same(&work->settings, campaign->store->settings, error)
              : store_begin(campaign->store, &work->settings, error)) ||
        !store_totals(campaign->store, "", &totals, error)) {
        return NULL;
    }
    campaign->progress = (CampaignProgress){(uint64_t)campaign_total(campaign->store->settings),
                                            totals.counts.workloads - totals.counts.error,
                                            .failed = totals.counts.fail};
    return g_steal_pointer(&campaign);
}

void campaign_free(Campaign *campaign)
{
    resources_free(campaign->resources);
    arena_free(campaign->arena);
    g_clear_pointer(&campaign->minimiser, minimiser_free);
    g_clear_pointer(&campaign->store, store_free);
    g_clear_error(&campaign->error);
    g_mutex_clear(&campaign->lock);
    g_free(campaign);
}

bool campaign_has_failed(Campaign *campaign)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&campaign->lock);

    return campaign->error != NULL;
}

bool campaign_may_go_on(Campaign *campaign)
{
    return !campaign_has_failed(campaign) && g_get_monotonic_time() < campaign->deadline;
}

void campaign_note_error(Campaign *campaign, GError *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&campaign->lock);

    if (error) {
        g_propagate_error(campaign->error ? NULL : &campaign->error, error);
    }
}

/* A machine that fails everything, as with a full disk, must not use up the night. */
void campaign_count(Campaign *campaign, const WorkloadResult *row, bool retried, GError **error)
{
    __atomic_add_fetch(&campaign->progress.run, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&campaign->progress.stored, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&campaign->progress.failed, row->status == WORKLOAD_FAIL, __ATOMIC_RELAXED);
    if (row->status != WORKLOAD_ERROR) {
        __atomic_store_n(&campaign->errors_in_a_row, 0, __ATOMIC_RELAXED);
    } else if (!retried && !g_str_has_prefix(row->script, DISCOVER_STAND_IN) &&
               __atomic_add_fetch(&campaign->errors_in_a_row, 1, __ATOMIC_RELAXED) >=
                   MAX_ERRORS_IN_A_ROW) {
        fail_tool(error, "stopped after %d errors in a row; resume once this is put right: %s",
                  MAX_ERRORS_IN_A_ROW, row->reason);
    }
}

bool campaign_run(Campaign *campaign, GError **error)
{
    if (!open_findings_run(campaign, error)) {
        return false;
    }

    bool ended =
        campaign->options.guided ? campaign_search(campaign) : campaign_enumerate(campaign);

    if (campaign->error) {
        g_propagate_error(error, g_steal_pointer(&campaign->error));
        return false;
    }
    return reproduce_write_files(campaign->store, error) &&
           (!ended || store_finish_shard(campaign->store, error));
}
