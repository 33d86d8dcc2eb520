/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `report --format mail`: a text and an attachment for each finding of a run or a campaign. */
#pragma once

#include "model/options.h"

/* Prints the path of each text or, as JSON, that of their folder. */
bool mail_report(const char *folder, const Options *options, GError **error);
