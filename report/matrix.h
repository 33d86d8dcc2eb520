/* The matrix of guarantees, as a table for each kernel, and the tests behind each row. */
#pragma once

#include "common/json.h"
#include "report/table.h"

void matrix_write(Page *page, const json_t *cells, bool markdown);
