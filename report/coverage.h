/* What a result covers, of whole writes and of torn ones, in words. */
#pragma once

#include "common/json.h"
#include "report/table.h"

/*
 * The one word for what the test stage's record covers: the guarantee of the algorithm's own pass,
 * but "exhaustive" only if the torn writes after it were covered in full as well.
 */
const char *coverage_guarantee(const json_t *examined);

/* Adds "guarantee", "exhaustive" and "coverage" to a result, and the blocks' size to its plan. */
void coverage_add(json_t *result, const json_t *examined);

void coverage_write(Page *page, const json_t *result);
