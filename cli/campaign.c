/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/campaign.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "cli/summary.h"

#include <inttypes.h>

static void append_duration(GString *text, double seconds)
{
    if (seconds < 120) {
        g_string_append_printf(text, "%.0f s", seconds);
    } else {
        g_string_append_printf(text, seconds < 7200 ? "%.0f min" : "%.1f h",
                               seconds / (seconds < 7200 ? 60 : 3600));
    }
}

static double describe(GString *text, const void *data)
{
    const Campaign *campaign = data;
    const CampaignProgress *now = &campaign->progress;
    uint64_t stored = __atomic_load_n(&now->stored, __ATOMIC_RELAXED),
             minimising = __atomic_load_n(&now->minimising, __ATOMIC_RELAXED);
    double elapsed = (double)(g_get_monotonic_time() - campaign->started) / G_USEC_PER_SEC;
    double rate = (double)__atomic_load_n(&now->run, __ATOMIC_RELAXED) / elapsed;
    double limit = (double)(campaign->deadline - campaign->started) / G_USEC_PER_SEC - elapsed;

    double remaining = now->total ? (double)(now->total - MIN(stored, now->total)) / rate : limit;

    g_string_append_printf(text, now->total ? "%" PRIu64 "/%" PRIu64 : "%" PRIu64, stored,
                           now->total);
    g_string_append_printf(text, ", %" PRIu64 " with findings, %.1f a second",
                           __atomic_load_n(&now->failed, __ATOMIC_RELAXED), rate);
    if (rate > 0) {
        append_duration(g_string_append(text, ", "), MAX(MIN(remaining, limit), 0));
        g_string_append(text, " left");
    }
    if (minimising) {
        g_string_append_printf(text, "; minimising %" PRIu64, minimising);
    }
    return now->total ? (double)stored / (double)now->total : elapsed / (elapsed + MAX(limit, 0));
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Precedents precedents;

    if (!*or_empty(options->out)) {
        fail_input(error, "give --out DIR, the folder for the campaign's results");
        return EXIT_INPUT;
    }
    g_autoptr(Campaign) campaign =
        precedents_open(arena, &precedents, options, error)
            ? campaign_open(arguments, options, precedents.known,
                            precedents_waivers(arena, &precedents), error)
            : NULL;
    if (!campaign || !summary_check_outputs(options, error)) {
        return EXIT_INPUT;
    }
    Progress *progress = progress_start(describe, campaign, true);
    bool ok = campaign_run(campaign, error);
    progress_stop(progress);
    ok = store_commit(campaign->store, ok ? error : NULL) && ok;
    return summary_print(campaign->store, precedents, options, ok ? error : NULL);
}

const Subcommand command_campaign = {
    .name = "campaign",
    .arguments = "[TEST...] --out DIR",
    .summary = "Run many workloads, generated or given, into a store; or resume doing so",
    .groups = OPTIONS_TARGET | OPTIONS_BOUNDS | OPTIONS_SEARCH | OPTIONS_CAMPAIGN |
              OPTIONS_SUMMARY | OPTIONS_TRACE | OPTIONS_IMAGES | OPTIONS_GUESTS | OPTIONS_FOLDER |
              OPTIONS_OUTPUT,
    .run = run,
};
