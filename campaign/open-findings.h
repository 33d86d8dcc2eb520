/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What --after asks for. A finding of an earlier campaign is open until it is known, or until its
 * reproducer passes on a later campaign's kernel. Private to campaign/.
 */
#pragma once

#include "campaign/campaign.h"

/* Before any guest starts: lists those that the campaign has still to run. */
bool open_findings_gather(Campaign *campaign, const Options *given, Waivers known, GError **error);

/* Stores them, so that a kill loses none; then runs them, whatever --time says. */
bool open_findings_run(Campaign *campaign, GError **error);
