/* Takes the jobs of a run through the stages, side by side. */
#pragma once

#include "pipeline/run.h"

/*
 * Takes each job through the stages from @first to @last; @options override its plan. Returns each
 * job's last record, with "test", "fs" and "kernel". A job that fails does not stop the others.
 */
json_t *pipeline_run(Run *run, Stage first, Stage last, const json_t *options);

/* Returns the exit status that records or results add up to. */
ExitStatus pipeline_exit_status(const json_t *records);
