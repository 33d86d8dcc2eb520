/* The results of a run, for a person: the details that matter, then tests by file systems. */
#pragma once

#include "common/json.h"
#include "report/table.h"

void summary_write(Page *page, const json_t *results, bool verbose);

/* One line for each job, after a stage other than the last. */
void summary_write_stage(Page *page, const json_t *records);
