/* The matrix of guarantees by profile, from the results of the tests that name a guarantee. */
#pragma once

#include "pipeline/run.h"

/*
 * Returns a cell for each guarantee on each target, in the order of the jobs. Its "verdict" is
 * "no", with the "tests" that show it; "yes", with those that were run and what they covered;
 * "skipped"; or "unknown", if a test could not be judged.
 */
json_t *guarantees_tabulate(const Run *run, const json_t *results);
