/* Checks that this machine can run powercut. */
#pragma once

#include "common/json.h"

/*
 * Returns a list of checks, each with "name", "ok", "needed" and "detail". The profiles in @options
 * are needed, and so is the default one; the other shipped ones are only reported.
 */
json_t *doctor_examine(json_t *options);
