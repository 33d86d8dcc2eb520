/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/markup.h"

#include "common/text.h"

void markup_append(GString *markup, const char *text, bool multiline)
{
    g_autofree char *printable = text_printable(text, multiline);
    g_autofree char *escaped = g_markup_escape_text(printable, -1);

    g_string_append(markup, escaped);
}

void markup_printf(GString *markup, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *escaped = g_markup_vprintf_escaped(format, args);
    va_end(args);
    g_autofree char *printable = text_printable(escaped, false);
    g_string_append(markup, printable);
}
