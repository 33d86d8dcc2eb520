/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What marks a folder as a run's or a campaign's, and which of its files are powercut's. */
#pragma once

#include <stdbool.h>

#define RUN_FILE "powercut-run.json"
#define STORE_FILE "campaign.db"

bool folder_holds_run(const char *folder);
bool folder_holds_campaign(const char *folder);

/* Whether @path, which is absolute and has no link in it, is or would be a part of either. */
bool folder_owns(const char *path);
