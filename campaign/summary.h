/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a campaign has found so far, and which of it is new. */
#pragma once

#include "formats/store.h"

typedef struct {
    KnownFindings known;
    Store *baseline; /* an earlier campaign, or NULL */
} Precedents;

/* Opens those of --known and --baseline, in @arena. */
bool precedents_open(Arena *arena, Precedents *precedents, const Options *options, GError **error);

bool campaign_summarise(Arena *arena, Store *store, const Precedents *precedents,
                        CampaignSummary *summary, GError **error);
