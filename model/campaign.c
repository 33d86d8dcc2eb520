/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/campaign.h"

#include <math.h>

const char *const workload_status_names[] = {"pass", "fail", "skip", "error", "unstable", NULL};
const char *const group_status_names[] = {"new", "known", "unchanged", "fixed", "not rerun", NULL};

double campaign_total(const CampaignSettings *settings)
{
    double total = 0;

    for (size_t i = 0; i < settings->targets.count; i++) {
        const LeftOut *fewer = i < settings->left_out.count ? settings->left_out.at[i] : NULL;

        total += floor(((fewer ? fewer->workloads : settings->workloads) + settings->shards -
                        settings->shard) /
                       settings->shards);
    }
    return total;
}
