/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/table.h"

#include "common/text.h"

typedef struct {
    Style style;
    GPtrArray *lines;
} Cell;

struct Table {
    unsigned columns;
    GArray *cells;
};

G_GNUC_PRINTF(1, 0) static char *printable(const char *format, va_list args)
{
    g_autofree char *raw = g_strdup_vprintf(format, args);

    return text_printable(raw, false);
}

static void add_styled(Page *page, Style style, const char *text)
{
    static const char *const codes[] = {
        [STYLE_GOOD] = "32", [STYLE_BAD] = "1;31", [STYLE_NOTE] = "33", [STYLE_HEAD] = "1"};

    if (page->colour && style != STYLE_PLAIN) {
        g_string_append_printf(page->text, "\033[%sm%s\033[0m", codes[style], text);
    } else {
        g_string_append(page->text, text);
    }
}

void page_add(Page *page, Style style, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *text = printable(format, args);
    va_end(args);
    add_styled(page, style, text);
}

void page_line(Page *page, Style style, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *text = printable(format, args);
    va_end(args);
    add_styled(page, style, text);
    page_break(page);
}

void page_break(Page *page)
{
    while (page->text->len && page->text->str[page->text->len - 1] == ' ') {
        g_string_truncate(page->text, page->text->len - 1);
    }
    g_string_append_c(page->text, '\n');
}

void page_quote(Page *page, const char *indent, const char *text, unsigned limit)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    unsigned count = 0;

    for (char **line = lines; *line; line++) {
        if (*g_strchomp(g_strdelimit(*line, "\t", ' ')) && count++ < limit) {
            page_line(page, STYLE_PLAIN, "%s%s", indent, *line);
        }
    }
    if (count > limit) {
        page_line(page, STYLE_PLAIN, "%s(%u more lines)", indent, count - limit);
    }
}

static void cell_clear(gpointer data)
{
    g_ptr_array_unref(((Cell *)data)->lines);
}

Table *table_new(unsigned columns)
{
    Table table = {columns, g_array_new(FALSE, FALSE, sizeof(Cell))};

    g_array_set_clear_func(table.cells, cell_clear);
    return g_memdup2(&table, sizeof table);
}

void table_free(Table *table)
{
    g_array_unref(table->cells);
    g_free(table);
}

void table_cell(Table *table, Style style, const char *format, ...)
{
    Cell cell = {style, g_ptr_array_new_with_free_func(g_free)};
    va_list args;

    va_start(args, format);
    g_ptr_array_add(cell.lines, printable(format, args));
    va_end(args);
    g_array_append_val(table->cells, cell);
}

void table_wrap(Table *table, const char *text, size_t width)
{
    GPtrArray *lines = g_array_index(table->cells, Cell, table->cells->len - 1).lines;

    for (const char *end; *text; text = end + (*end == ' ')) {
        end = strchrnul(text, ' ');
        while (*end && strchrnul(end + 1, ' ') <= text + width) {
            end = strchrnul(end + 1, ' ');
        }
        g_ptr_array_add(lines, g_strdup_printf("  %.*s", (int)(end - text), text));
    }
}

static int width_of(const char *text)
{
    int width = 0;

    for (; *text; text = g_utf8_next_char(text)) {
        width += g_unichar_iszerowidth(g_utf8_get_char(text))
                     ? 0
                     : 1 + g_unichar_iswide(g_utf8_get_char(text));
    }
    return width;
}

void page_table(Page *page, const Table *table)
{
    g_autofree int *widths = g_new0(int, table->columns);
    const Cell *cells = (Cell *)table->cells->data;

    for (unsigned i = 0; i < table->cells->len; i++) {
        for (unsigned line = 0; line < cells[i].lines->len; line++) {
            widths[i % table->columns] =
                MAX(widths[i % table->columns], width_of(cells[i].lines->pdata[line]));
        }
    }
    for (const Cell *row = cells; cells && row + table->columns <= cells + table->cells->len;
         row += table->columns) {
        for (unsigned line = 0, height = 1; line < height; line++) {
            for (unsigned i = 0; i < table->columns; i++) {
                const char *text = line < row[i].lines->len ? row[i].lines->pdata[line] : "";

                add_styled(page, line ? STYLE_PLAIN : row[i].style, text);
                g_string_append_printf(page->text, "%*s", widths[i] - width_of(text) + 3, "");
                height = MAX(height, row[i].lines->len);
            }
            page_break(page);
        }
    }
}
