/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs the plug-ins that name blocks. A stored folder may be anybody's, so what it names is run
 * only if it is installed with powercut, or if the command line names it too. What is allowed holds
 * for the whole process, as the command line does. Safe for several threads.
 */
#pragma once

#include "model/options.h"
#include "model/profile.h"

/* Takes --plugin and --timeout from the command line's @options. */
void plugin_configure(const Options *options);

/* Allows the plug-in of a profile that the command line names. */
void plugin_allow(const Profile *profile);

/* Whether @profile has a plug-in that may run. If it has one that may not, the user is told. */
bool plugin_is_usable(const Profile *profile);

/* Returns the plug-in's answer to the lines in @questions, or NULL. */
char *plugin_ask(const Profile *profile, int image, uint64_t start, const char *questions);

/* Returns why the plug-in of @profile is not asked, or NULL. It is not allocated. */
const char *plugin_trouble(const Profile *profile);
