/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Results go to standard output; errors and progress to standard error. */
#pragma once

#include "common/text.h"
#include "formats/documents.h"
#include "pipeline/run.h"
#include "report/table.h"

#define CLEAR_LINE "\r\033[K"

bool output_is_terminal(int fd);

Page output_page(void);

/* Prints a page, and frees it. */
void output_print(Page *page);

/* Prints a path as it is, for a script to use; or as JSON. */
void output_path(const char *path, const Options *options);

void output_error(const char *message);

/* Prints each distinct error of a run's results or standings. */
void output_job_errors(const Run *run);
