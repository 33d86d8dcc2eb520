/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Known findings: lines of "profile | operations | consequence", with shell patterns. */
#pragma once

#include "model/campaign.h"

bool known_load(Arena *arena, const char *path, KnownFindings *entries, GError **error);

/* Returns the first entry that covers @group, by its skeleton or by its reproducer's steps. */
const KnownFinding *known_match(KnownFindings entries, const Group *group);

/* Appends those of @groups that are new to the file, which is made if need be, and to @entries. */
bool known_append(Arena *arena, const char *path, Groups groups, KnownFindings *entries,
                  GError **error);
