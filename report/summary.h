/* The results of a run, for a person: the details that matter, then tests by file systems. */
#pragma once

#include "common/json.h"
#include "report/table.h"

void summary_write(Page *page, const json_t *results, bool verbose);

/* One line for each job, after a stage other than the last. */
void summary_write_stage(Page *page, const json_t *records);

/* Its parts: a cell of the matrix, such as "FAIL Da (3)", and the last line. */
char *summary_cell(const json_t *result);
void summary_write_totals(Page *page, const json_t *results);
