/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs the workloads of a campaign's source in their order. */
#include "campaign/groups.h"
#include "campaign/reproduce.h"
#include "campaign/running.h"
#include "common/parallel.h"
#include "formats/store-rows.h"

/*
 * Workloads are taken in blocks. One target after another runs a block, so guests boot seldom
 * and all targets advance together. New groups are minimised after each: the first workload of a
 * group is known by then, and is the same however the campaign was interrupted or sharded.
 */
#define FIRST_BLOCK 16 /* for each guest */
#define LAST_BLOCK 512

typedef struct {
    Campaign *campaign;
    unsigned target;
    const GPtrArray *items;
    Groups groups;
    Shrunk *shrunk; /* one for each */
} Block;

static WorkloadResult run_workload(Arena *arena, const Block *block, const Item *item)
{
    Testbed bed = campaign_testbed(block->campaign, block->target);
    int64_t start = g_get_monotonic_time();
    Result result = testbed_run(arena, &bed, item->name, item->path, item->script,
                                WANT_CONFIRMED | WANT_WITNESSED | WANT_EARLY_END);

    return testbed_row(&result, block->target, item, seconds_since(start));
}

static void run_item(size_t index, void *data)
{
    const Block *block = data;
    Campaign *campaign = block->campaign;
    const Item *item = block->items->pdata[index];
    GError *error = NULL;
    int earlier;

    if (campaign_may_go_on(campaign) &&
        store_status(campaign->store, block->target, item->id.text, &earlier, &error) &&
        (earlier < 0 || earlier == WORKLOAD_ERROR)) {
        g_autoptr(Arena) arena = arena_new();
        WorkloadResult row = run_workload(arena, block, item);

        if (store_add_result(campaign->store, &row, &error)) {
            campaign_count(campaign, &row, earlier >= 0, &error);
        }
    }
    campaign_note_error(campaign, error);
}

static void shrink_one(size_t index, void *data)
{
    const Block *block = data;
    Testbed bed = campaign_testbed(block->campaign, block->target);
    GError *error = NULL;

    if (!campaign_has_failed(block->campaign)) {
        reproduce_shrink(block->campaign->minimiser, &bed, &block->groups.at[index],
                         &block->shrunk[index], &error);
    }
    campaign_note_error(block->campaign, error);
}

/* A group that is left without a reproducer is taken up again by the next block, or on resuming. */
static bool reproduce_groups(Arena *arena, Block *block, GError **error)
{
    Campaign *campaign = block->campaign;
    Testbed bed = campaign_testbed(campaign, block->target);
    bool ok = true;

    block->shrunk = arena_keep(arena, g_new0(Shrunk, block->groups.count), g_free);
    parallel_for(block->groups.count, campaign->resources->jobs, shrink_one, block);
    EACH(group, block->groups) {
        Shrunk *shrunk = &block->shrunk[group - block->groups.at];

        ok = ok && !campaign_has_failed(campaign) &&
             reproduce_make(arena, campaign->store, campaign->minimiser, &bed, shrunk, true, group,
                            error);
        shrunk_clear(shrunk);
        __atomic_sub_fetch(&campaign->progress.minimising, 1, __ATOMIC_RELAXED);
    }
    return ok && reproduce_write_files(campaign->store, error);
}

/* Gets one group of each kind that has no reproducer, and a workload up to the ordinal @last. */
static bool list_waiting(Arena *arena, Block *block, uint64_t last, GError **error)
{
    Testbed bed = campaign_testbed(block->campaign, block->target);
    Groups all = {0};
    Texts keys = {0};
    bool ok = groups_load(arena, block->campaign->store, testbed_waivers(&bed), &all, error);

    EACH(group, all) {
        if (ok && group->target.index == block->target && group->ordinal <= last &&
            !reproduce_is_needless(&bed, group) &&
            texts_add_new(arena, &keys, arena_take(arena, group_key(group)))) {
            LIST_ADD(arena, block->groups, *group);
        }
    }
    return ok;
}

static void run_block(Block *block)
{
    Campaign *campaign = block->campaign;
    const Item *last = block->items->pdata[block->items->len - 1];
    g_autoptr(Arena) arena = arena_new();
    GError *error = NULL;

    parallel_for(block->items->len, campaign->resources->jobs, run_item, block);
    if (list_waiting(arena, block, last->ordinal, &error) && block->groups.count) {
        __atomic_store_n(&campaign->progress.minimising, block->groups.count, __ATOMIC_RELAXED);
        reproduce_groups(arena, block, &error);
    }
    campaign_note_error(campaign, error);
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

    for (unsigned target = 0; target < campaign->work.targets.count && campaign_may_go_on(campaign);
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

bool campaign_enumerate(Campaign *campaign)
{
    for (unsigned size = FIRST_BLOCK; campaign_may_go_on(campaign);
         size = MIN(2 * size, LAST_BLOCK)) {
        if (run_round(campaign, size)) {
            return true;
        }
    }
    return false;
}
