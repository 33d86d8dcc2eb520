/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Workloads are taken in blocks. One target after another runs a block, so guests boot seldom
 * and all targets advance together. New groups are minimised after each: the first workload of a
 * group is known by then, and is the same however the campaign was interrupted or sharded.
 */
#include "campaign/campaign.h"

#include "campaign/reproduce.h"
#include "common/parallel.h"
#include "formats/store-rows.h"
#include "workloads/discover.h"

#define FIRST_BLOCK 16 /* for each guest */
#define LAST_BLOCK 512
#define MAX_ERRORS_IN_A_ROW 20

typedef struct {
    Campaign *campaign;
    unsigned target;
    const GPtrArray *items;
    Groups groups;
} Block;

static Testbed testbed_of(const Campaign *campaign, size_t target)
{
    return (Testbed){campaign->resources, &campaign->work.targets.at[target], &campaign->options};
}

/* Fails unless each target can mount a file system and run a workload on it. */
static bool check_targets(const Campaign *campaign, GError **error)
{
    /* The first comes last, so that its guests are still there when the campaign begins. */
    for (size_t i = campaign->work.targets.count; i--;) {
        g_autoptr(Arena) arena = arena_new();
        Testbed bed = testbed_of(campaign, i);
        Result result = testbed_run(arena, &bed, "sync", "sync.jlang", "# run\nsync\n", 0);

        if (result.status == STATUS_ERROR) {
            g_set_error_literal(error, POWERCUT_ERROR, (int)result.exit, result.reason);
            return false;
        }
    }
    return true;
}

Campaign *campaign_open(char *const *tests, const Options *options, GError **error)
{
    g_autoptr(Campaign) campaign = g_new0(Campaign, 1);
    Work *work = &campaign->work;
    StoreTotals totals;

    campaign->started = g_get_monotonic_time();
    campaign->deadline =
        options->time ? campaign->started + (int64_t)options->time * G_USEC_PER_SEC : INT64_MAX;
    campaign->arena = arena_new();
    campaign->resources = resources_new(options);
    campaign->minimiser = minimiser_new();
    /* Bad input is found before a new folder is made. */
    if ((store_exists(options->out) &&
         !(campaign->store = store_open(options->out, true, error))) ||
        !settings_open(campaign->arena, work, campaign->resources, tests, options,
                       campaign->store ? campaign->store->settings : NULL, error) ||
        !resources_keep_bases(campaign->resources, NULL, error)) {
        return NULL;
    }
    campaign->options = work->settings.options;
    campaign->options.no_explain = options->no_explain;
    source_start(work->source, work->targets, &work->settings);
    source_prepare(work->source, campaign->resources);
    if ((!campaign->store && (!check_targets(campaign, error) ||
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
    minimiser_free(campaign->minimiser);
    g_clear_pointer(&campaign->store, store_free);
    g_clear_error(&campaign->error);
    g_mutex_clear(&campaign->lock);
    g_free(campaign);
}

static bool has_failed(Campaign *campaign)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&campaign->lock);

    return campaign->error != NULL;
}

static bool may_go_on(Campaign *campaign)
{
    return !has_failed(campaign) && g_get_monotonic_time() < campaign->deadline;
}

/* Takes @error, which may be NULL. */
static void note_error(Campaign *campaign, GError *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&campaign->lock);

    if (error) {
        g_propagate_error(campaign->error ? NULL : &campaign->error, error);
    }
}

static WorkloadResult run_workload(Arena *arena, const Block *block, const Item *item)
{
    Testbed bed = testbed_of(block->campaign, block->target);
    int64_t start = g_get_monotonic_time();
    Result result = testbed_run(arena, &bed, item->name, item->path, item->script, WANT_CONFIRMED);
    WorkloadResult row = {block->target,
                          item->id.text,
                          item->ordinal,
                          item->name,
                          item->skeleton,
                          result.unstable.count && result.status == STATUS_ERROR
                              ? WORKLOAD_UNSTABLE
                              : (WorkloadStatus)result.status,
                          result.reason,
                          result.images.distinct,
                          seconds_since(start),
                          result.images.examined,
                          result.images.under_kvm,
                          result.exhaustive,
                          .script = result.exit ? item->script : NULL};

    EACH(finding, result.findings) {
        if (finding == findings_with(result.findings, finding->consequence)) {
            LIST_ADD(arena, row.findings,
                     {consequence_names[finding->consequence], finding->message});
        }
    }
    return row;
}

/* A machine that fails everything, as with a full disk, must not use up the night. */
static void count_result(Campaign *campaign, const WorkloadResult *row, bool retried,
                         GError **error)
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

static void run_item(size_t index, void *data)
{
    const Block *block = data;
    Campaign *campaign = block->campaign;
    const Item *item = block->items->pdata[index];
    GError *error = NULL;
    int earlier;

    if (may_go_on(campaign) &&
        store_status(campaign->store, block->target, item->id.text, &earlier, &error) &&
        (earlier < 0 || earlier == WORKLOAD_ERROR)) {
        g_autoptr(Arena) arena = arena_new();
        WorkloadResult row = run_workload(arena, block, item);

        if (store_add_result(campaign->store, &row, &error)) {
            count_result(campaign, &row, earlier >= 0, &error);
        }
    }
    note_error(campaign, error);
}

static void reproduce_one(size_t index, void *data)
{
    const Block *block = data;
    Testbed bed = testbed_of(block->campaign, block->target);
    GError *error = NULL;

    if (!has_failed(block->campaign)) {
        reproduce_group(block->campaign->store, block->campaign->minimiser, &bed,
                        &block->groups.at[index], &error);
    }
    __atomic_sub_fetch(&block->campaign->progress.minimising, 1, __ATOMIC_RELAXED);
    note_error(block->campaign, error);
}

static void run_block(Block *block)
{
    Campaign *campaign = block->campaign;
    const Item *last = block->items->pdata[block->items->len - 1];
    g_autoptr(Arena) arena = arena_new();
    GError *error = NULL;

    parallel_for(block->items->len, campaign->resources->jobs, run_item, block);
    if (store_waiting_groups(arena, campaign->store, block->target, last->ordinal, &block->groups,
                             &error) &&
        block->groups.count) {
        __atomic_store_n(&campaign->progress.minimising, block->groups.count, __ATOMIC_RELAXED);
        parallel_for(block->groups.count, campaign->resources->jobs, reproduce_one, block);
        reproduce_write_files(campaign->store, &error);
    }
    note_error(campaign, error);
}

static GPtrArray *next_items(const Campaign *campaign, unsigned target, unsigned count)
{
    GPtrArray *items = g_ptr_array_new_with_free_func((GDestroyNotify)item_free);
    Item *item;

    while (items->len < count && (item = source_next(campaign->work.source, target))) {
        g_ptr_array_add(items, item);
    }
    return items;
}

/* Runs a block on each target. Returns whether all of them had come to their ends before. */
static bool run_round(Campaign *campaign, unsigned size)
{
    unsigned ended = 0;

    for (unsigned target = 0; target < campaign->work.targets.count && may_go_on(campaign);
         target++) {
        g_autoptr(GPtrArray) items = next_items(campaign, target, size * campaign->resources->jobs);

        if (items->len) {
            run_block(&(Block){campaign, target, .items = items});
        } else {
            ended++;
        }
    }
    return ended == campaign->work.targets.count;
}

bool campaign_run(Campaign *campaign, GError **error)
{
    for (unsigned size = FIRST_BLOCK; may_go_on(campaign); size = MIN(2 * size, LAST_BLOCK)) {
        if (run_round(campaign, size)) {
            return reproduce_write_files(campaign->store, error) &&
                   store_finish_shard(campaign->store, error);
        }
    }
    if (campaign->error) {
        g_propagate_error(error, g_steal_pointer(&campaign->error));
        return false;
    }
    return reproduce_write_files(campaign->store, error);
}
