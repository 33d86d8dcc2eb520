/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of a comparison of algorithms, as a table and as CSV. */
#pragma once

#include "model/answers.h"
#include "report/table.h"

void comparison_write(Page *page, Comparisons rows);
char *comparison_csv(Comparisons rows);
