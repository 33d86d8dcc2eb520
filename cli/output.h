/* Results go to standard output; errors and progress to standard error. */
#pragma once

#include "campaign/run.h"
#include "report/table.h"

Page output_page(void);

/* Prints a page, and frees it. */
void output_print(Page *page);

/* Prints {"format": 1, KEY: VALUE}. */
void output_json(const char *key, json_t *value);

void output_error(const char *message);

/* Prints each distinct error of a run's records or results. */
void output_job_errors(const json_t *records);

/* Draws a bar while it lives, if standard error is a terminal. */
typedef struct Progress Progress;
Progress *progress_start(const Run *run, size_t total);
void progress_stop(Progress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Progress, progress_stop)
