/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A campaign as JUnit XML: a suite for each target, and a case for each skeleton. */
#pragma once

#include "model/campaign.h"

/* A case fails if it has a new group. Its class names its kernel only if there are several. */
char *junit_of_campaign(const CampaignSummary *summary, SkeletonCounts skeletons);
