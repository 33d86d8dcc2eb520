/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The results of a run, for a person: the details that matter, then tests by file systems. */
#pragma once

#include "report/details.h"

void summary_write(Page *page, Results results, const View *view);

/* One line for each job, after a stage other than the last. */
void summary_write_stage(Page *page, Standings standings);

/*
 * Its parts. A cell of the matrix is such as "FAIL (durable), 3 states"; then comes, unless it is
 * empty, such as "broken, but not promised: atomic".
 */
char *summary_cell(const Result *result);
char *summary_unpromised(const Result *result);
void summary_write_totals(Page *page, Results results);
