/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A campaign's summary, for a person. Groups with the same reproducer are shown as one. */
#pragma once

#include "model/campaign.h"
#include "report/table.h"

void campaign_write(Page *page, const CampaignSummary *summary, bool verbose);

/* The same without the groups. */
void campaign_write_totals(Page *page, const CampaignSummary *summary, bool verbose);
