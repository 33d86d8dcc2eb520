/* One result as a part of a page: its findings, timeline, states and logs. */
#pragma once

#include "common/json.h"

/* It shows the result's "timeline" and "script" if it has them. */
void html_append_result(GString *html, const json_t *result);

/* Appends @text as a block that opens under @summary, unless it is empty. */
void html_append_fold(GString *html, const char *summary, const char *text, bool open);
