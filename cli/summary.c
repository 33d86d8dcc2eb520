/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/summary.h"

#include "cli/output.h"
#include "formats/output-file.h"
#include "formats/store-rows.h"
#include "report/campaign-text.h"
#include "report/junit.h"
#include "waivers/waiver-file.h"

bool summary_check_outputs(const Options *options, GError **error)
{
    const char *known = options->accept ? options->known : NULL;

    return output_file_check(options->junit, OUTPUT_REPLACES, error) &&
           output_file_check(known, OUTPUT_UPDATES, error) &&
           output_file_check_apart(known, options->junit, error);
}

ExitStatus summary_print(Store *store, Precedents precedents, const Options *options,
                         GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    SkeletonCounts skeletons = {0};
    CampaignSummary summary;

    if (!summary_check_outputs(options, error) ||
        !campaign_summarise(arena, store, &precedents, &summary, error) ||
        (options->accept &&
         !(waivers_accept(arena, options->known, summary.parts, &precedents.known, error) &&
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

        output_file_save(options->junit, xml, OUTPUT_REPLACES, NULL, error);
    }
    return summary.exit;
}
