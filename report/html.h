/* A run or a campaign as one HTML page. It has no script, and loads nothing. */
#pragma once

#include "common/json.h"

/* The page has so many results in full: those that did not pass first. */
#define HTML_MAX_DETAILED 150

/* Only the results that have "detailed" set are shown in full. */
char *html_of_run(const char *title, const json_t *results);

/* @reproducers are rows of that table, with their "result" and "files". */
char *html_of_campaign(const char *title, const json_t *review, const json_t *skeletons,
                       const json_t *reproducers);
