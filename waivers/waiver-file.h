/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Files of waivers: lines of "profile | operations | consequence | conditions  # note". */
#pragma once

#include "model/campaign.h"

/* Each adds to @waivers. @path is for messages. */
bool waivers_parse(Arena *arena, const char *path, const char *text, Waivers *waivers,
                   GError **error);
bool waivers_load(Arena *arena, const char *path, Waivers *waivers, GError **error);

/* Those that are always in force, most of them for a quirk that a profile may name. */
bool waivers_load_shipped(Arena *arena, Waivers *waivers, GError **error);

/* Appends the lines that make @group known, but for those that @text has. */
void waivers_write(GString *text, const Group *group);

/* Appends those of @groups that are new to the file, which is made if need be, and to @waivers. */
bool waivers_accept(Arena *arena, const char *path, Groups groups, Waivers *waivers,
                    GError **error);
