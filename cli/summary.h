/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What `campaign`, `findings` and `merge` have in common: saying what a campaign has found. */
#pragma once

#include "campaign/summary.h"
#include "common/text.h"

/* Refuses a --junit or an --accept that would fail, before a night is spent on it. */
bool summary_check_outputs(const Options *options, GError **error);

/* Prints it, and writes what --junit and --accept ask for. Returns the exit status. */
ExitStatus summary_print(Store *store, Precedents precedents, const Options *options,
                         GError **error);
