/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One result as a part of a page: its findings, timeline, states and logs. */
#pragma once

#include "report/details.h"

/* It shows the result's timeline and script if it has them. */
void html_append_result(GString *html, const Result *result, const View *view);

/* Appends @text as a block that opens under @summary, unless it is empty or NULL. */
void html_append_fold(GString *html, const char *summary, const char *text, bool open);
