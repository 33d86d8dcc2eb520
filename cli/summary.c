/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/summary.h"

#include "campaign/known.h"
#include "cli/output.h"
#include "common/durable.h"
#include "formats/store-rows.h"
#include "report/campaign-text.h"
#include "report/junit.h"

ExitStatus summary_print(Store *store, Precedents precedents, const Options *options,
                         GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    SkeletonCounts skeletons = {0};
    CampaignSummary summary;

    if (!campaign_summarise(arena, store, &precedents, &summary, error) ||
        (options->accept && !(known_append(options->known, summary.groups, error) &&
                              known_load(arena, options->known, &precedents.known, error) &&
                              campaign_summarise(arena, store, &precedents, &summary, error)))) {
        return EXIT_TOOL;
    }
    if (options->json) {
        DOCUMENT_PRINT("campaign", summary);
    } else {
        Page page = output_page();

        campaign_write(&page, &summary, options->verbose);
        output_print(&page);
    }
    if (options->junit && store_skeletons(arena, store, &skeletons, error)) {
        const char *xml = arena_take(arena, junit_of_campaign(&summary, skeletons));

        durable_save(options->junit, xml, strlen(xml), 0666, error);
    }
    return summary.exit;
}
