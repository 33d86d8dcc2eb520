/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text for a terminal. Whatever a user or a guest wrote cannot steer it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum { STYLE_PLAIN, STYLE_GOOD, STYLE_BAD, STYLE_NOTE, STYLE_HEAD } Style;

typedef struct {
    GString *text;
    bool colour;
} Page;

/* Appends to the current line, escaping every control character. */
void page_add(Page *page, Style style, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The same, then ends the line. */
void page_line(Page *page, Style style, const char *format, ...) G_GNUC_PRINTF(3, 4);
void page_break(Page *page);

/* Appends up to @limit lines of @text, each after @indent. */
void page_quote(Page *page, const char *indent, const char *text, unsigned limit);

typedef struct Table Table;

Table *table_new(unsigned columns);
void table_free(Table *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Table, table_free)

/* Has the last cell go on with @text, in further lines that are about so wide. */
void table_wrap(Table *table, const char *text, size_t width);

/* Fills the next cell, row by row. */
void table_cell(Table *table, Style style, const char *format, ...) G_GNUC_PRINTF(3, 4);

void page_table(Page *page, const Table *table);
