/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the threads of a campaign share, whichever way it searches. Private to campaign/. */
#pragma once

#include "campaign/campaign.h"

Testbed campaign_testbed(const Campaign *campaign, size_t target);

bool campaign_has_failed(Campaign *campaign);
bool campaign_may_go_on(Campaign *campaign);

/* Takes @error, which may be NULL. */
void campaign_note_error(Campaign *campaign, GError *error);

/* Fails after too many errors in a row, unless this workload had one before and was @retried. */
void campaign_count(Campaign *campaign, const WorkloadResult *row, bool retried, GError **error);

/* Each goes on until the end, or until --time is up. Returns whether it has come to the end. */
bool campaign_enumerate(Campaign *campaign);
bool campaign_search(Campaign *campaign);

/* Before a folder is made: reads what a guided search needs besides its settings. */
bool campaign_prepare_search(Campaign *campaign, const Options *given, GError **error);
