/* Makes a run whose one job has its trace from a dm-log-writes log. */
#pragma once

#include "pipeline/run.h"

/* Returns the job's record, as the stage `trace` would. */
json_t *import_log(const char *path, json_t *options, GError **error);
