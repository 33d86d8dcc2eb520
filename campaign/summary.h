/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a campaign has found so far, and which of it is new. */
#pragma once

#include "formats/store.h"

typedef struct {
    Waivers known;
    Groups baseline; /* of an earlier campaign. Each has its own in `unchanged` */
    LIST(Waivers) unchanged;
    TargetCounts targets; /* of that */
} Precedents;

/* Opens those of --known and --baseline, in @arena. */
bool precedents_open(Arena *arena, Precedents *precedents, const Options *options, GError **error);

bool campaign_summarise(Arena *arena, Store *store, const Precedents *precedents,
                        CampaignSummary *summary, GError **error);

/* Returns the waivers for all that is not new. */
Waivers precedents_waivers(Arena *arena, const Precedents *precedents);
