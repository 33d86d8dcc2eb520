/* Results go to standard output; errors and progress to standard error. */
#pragma once

#include "pipeline/run.h"
#include "report/table.h"

#define CLEAR_LINE "\r\033[K"

bool output_is_terminal(int fd);

Page output_page(void);

/* Prints a page, and frees it. */
void output_print(Page *page);

/* Prints {"format": 1, KEY: VALUE}. */
void output_json(const char *key, json_t *value);

void output_error(const char *message);

/* Prints each distinct error of a run's records or results. */
void output_job_errors(const json_t *records);
