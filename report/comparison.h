/* The rows of a comparison of algorithms, as a table and as CSV. */
#pragma once

#include "common/json.h"
#include "report/table.h"

void comparison_write(Page *page, const json_t *rows);
char *comparison_csv(const json_t *rows);
