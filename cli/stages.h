/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What `run` and the four single stages have in common. */
#pragma once

#include "pipeline/run.h"

/* Returns the one folder that is given, as the argument or by --out. */
const char *stages_folder(char **arguments, const Options *options, GError **error);

/* Starts a run from the tests in @arguments or, after the first stage, opens the one there. */
Run *stages_start(Stage first, char **arguments, Options *options, GError **error);

/* Says where the run has gone that was in its folder, if one was. */
void stages_tell_of_earlier(const Run *run);

/* Takes it through the stages, and saves result.json after the last. */
void stages_advance(Run *run, Stage first, Stage last, const Options *options, GError **error);

/* Does both, and prints the outcome. */
ExitStatus stages_perform(Stage first, Stage last, char **arguments, Options *options,
                          GError **error);

/* The same for a run that has been @started, which it takes. That is NULL after an error. */
ExitStatus stages_finish(Run *started, Stage first, Stage last, const Options *options,
                         GError **error);
