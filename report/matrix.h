/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The matrix of guarantees, as a table for each kernel, and the tests behind each row. */
#pragma once

#include "model/answers.h"
#include "report/table.h"

/* @cells are ordered by kernel, then profile, and each target has the same guarantees. */
void matrix_write(Page *page, Guarantees cells, bool markdown);
