/* What `campaign`, `findings` and `merge` have in common: saying what a campaign has found. */
#pragma once

#include "campaign/review.h"

/* Prints it, and writes what --junit and --accept ask for. Returns the exit status. */
ExitStatus review_print(Store *store, const Precedents *precedents, const json_t *options,
                        GError **error);
