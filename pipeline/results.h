/* The stored results of a run. */
#pragma once

#include "pipeline/run.h"

/*
 * Returns one for each job. Up to @detailed of them, those that did not pass first, have "detailed"
 * set, and their "script" and "timeline". The others have no trees and logs.
 */
json_t *results_for_report(const Run *run, unsigned detailed, GError **error);
