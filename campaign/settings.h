/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a command line, and from what a store holds, to a campaign's settings. */
#pragma once

#include "campaign/source.h"

/* Settings, ready to run. All is in the arena of settings_open(). */
typedef struct {
    CampaignSettings settings;
    Source *source;
    Targets targets;
} Work;

/*
 * Opens the settings that @tests and @options describe. If there are @stored ones, those are taken
 * where they describe none, and else they must agree with them.
 */
bool settings_open(Arena *arena, Work *work, Resources *resources, char *const *tests,
                   const Options *options, const CampaignSettings *stored, GError **error);

bool settings_stored_targets(Arena *arena, const CampaignSettings *stored, Targets *targets,
                             GError **error);

/* Fails, naming what differs, unless the two are of one campaign. Shards may differ. */
bool settings_check_same(const CampaignSettings *ours, const CampaignSettings *theirs,
                         GError **error);

/* Returns the options with which `powercut run` runs a test as the campaign does on @target. */
char *settings_command_options(const CampaignSettings *settings, size_t target);
