/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text inside HTML, SVG and XML. Whatever a user or a guest wrote stays text. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Safe in an element and in a quoted attribute. Line breaks and tabs stay only if @multiline. */
void markup_append(GString *markup, const char *text, bool multiline);

/* Appends @format as it is, and each argument as text. */
void markup_printf(GString *markup, const char *format, ...) G_GNUC_PRINTF(2, 3);
