/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A run or a campaign as one HTML page. It has no script, and loads nothing. */
#pragma once

#include "model/campaign.h"

/* The page has so many results in full: those that did not pass first. */
#define HTML_MAX_DETAILED 150

/* Only the results that have their script are shown in full. */
char *html_of_run(const char *title, const char *folder, Results results);

char *html_of_campaign(const char *title, const CampaignSummary *summary, SkeletonCounts skeletons,
                       Reproducers reproducers);
