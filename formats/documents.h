/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What --json prints: {"format": 1, KEY: VALUE}. */
#pragma once

#include "model/answers.h"
#include "model/campaign.h"

#include <stdio.h>

typedef struct Shape Shape;
typedef LIST(ShownTrace) ShownTraces;

extern const Shape results_shape, standings_shape, comparisons_shape, guarantees_shape,
    diagnoses_shape, offers_shape, traces_shape, exported_shape, made_base_shape,
    workload_count_shape, campaign_summary_shape, text_shape;

#define DOCUMENT_PRINT(key, value) \
    document_print(key,                                                                       \
                   _Generic(value, Results: &results_shape, Standings: &standings_shape,      \
                       Comparisons: &comparisons_shape, Guarantees: &guarantees_shape,        \
                       Diagnoses: &diagnoses_shape, KernelOffers: &offers_shape,              \
                       ShownTraces: &traces_shape, Exported: &exported_shape,                 \
                       MadeBase: &made_base_shape, WorkloadCount: &workload_count_shape,      \
                       CampaignSummary: &campaign_summary_shape, const char *: &text_shape),                                            \
                   &(value))

void document_print(const char *key, const Shape *shape, const void *value);

/* From now on even large trees are written out for every state. Call it before any thread does so.
 */
void documents_keep_all_trees(void);
