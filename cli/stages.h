/* What `run` and the four single stages have in common. */
#pragma once

#include "pipeline/run.h"

/* Returns the one folder that is given, as the argument or by --out. */
const char *stages_folder(char **arguments, const json_t *options, GError **error);

/* Starts a run from the tests in @arguments or, after the first stage, opens the one there. */
Run *stages_start(Stage first, char **arguments, json_t *options, GError **error);

/* Takes it through the stages, and returns its records even if result.json could not be saved. */
json_t *stages_advance(Run *run, Stage first, Stage last, const json_t *options, GError **error);

/* Does both, and prints the outcome. */
ExitStatus stages_perform(Stage first, Stage last, char **arguments, json_t *options,
                          GError **error);
