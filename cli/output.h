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

/* Prints a path as it is, for a script to use; or as JSON. */
void output_path(const char *path, const json_t *options);

void output_error(const char *message);

/* Prints each distinct error of a run's records or results. */
void output_job_errors(const json_t *records);
