/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a campaign: each workload on each target, skipping what its store already has. */
#pragma once

#include "campaign/minimise.h"
#include "campaign/settings.h"
#include "formats/store.h"

/* For other threads to read, atomically. */
typedef struct {
    uint64_t total, stored, failed; /* results: of this shard; so far; with findings */
    uint64_t run;                   /* since this start */
    uint64_t minimising;            /* groups that wait for their reproducers */
} CampaignProgress;

/* A workload of --corpus. Its options are of use only on the profile that it was kept on. */
typedef struct {
    const char *script, *fs;
} Inherited;

typedef struct {
    Store *store;
    CampaignProgress progress;
    int64_t started, deadline; /* monotonic */
    /* private */
    Arena *arena;
    Resources *resources;
    Work work;
    Options options; /* of each job */
    Minimiser *minimiser;
    LIST(Inherited) inherited;
    OpenFindings open;      /* to be run first */
    KernelFunctions *focus; /* for each target */
    GMutex lock;
    GError *error;
    unsigned errors_in_a_row;
} Campaign;

/* Starts the campaign in the folder of --out, or opens it again. The waivers must outlive it. */
Campaign *campaign_open(char *const *tests, const Options *options, Waivers known, Waivers not_new,
                        GError **error);
void campaign_free(Campaign *campaign);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Campaign, campaign_free)

/* Goes on until the end, or until --time is up. */
bool campaign_run(Campaign *campaign, GError **error);
