/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/matrix.h"

typedef struct {
    Page *page;
    bool markdown;
    Arena *arena;
    Texts tests; /* cells refer to them by their places */
} Matrix;

static void add_cell(const Matrix *matrix, Table *table, Style style, const char *text)
{
    g_autoptr(GString) shown = g_string_new(text);

    if (matrix->markdown) {
        g_string_replace(shown, "|", "\\|", 0);
        page_add(matrix->page, STYLE_PLAIN, "| %s ", shown->str);
    } else {
        table_cell(table, style, "%s", text);
    }
}

static void end_row(const Matrix *matrix)
{
    if (matrix->markdown) {
        page_line(matrix->page, STYLE_PLAIN, "|");
    }
}

static const char *list_numbers(Matrix *matrix, Texts tests)
{
    GString *text = g_string_new(NULL);

    EACH(test, tests) {
        texts_add_new(matrix->arena, &matrix->tests, *test);
        for (size_t i = 0; i < matrix->tests.count; i++) {
            if (g_str_equal(matrix->tests.at[i], *test)) {
                g_string_append_printf(text, "%s%zu", text->len ? "," : "", i + 1);
            }
        }
    }
    return arena_take(matrix->arena, g_string_free(text, FALSE));
}

static void add_verdict(Matrix *matrix, Table *table, const Guarantee *cell)
{
    bool yes = cell->verdict == HOLDS_YES, no = cell->verdict == HOLDS_NO;
    const char *tests = list_numbers(matrix, cell->tests);
    g_autofree char *text =
        yes ? g_strdup_printf("yes [%s] %s", tests,
                              cell->covered == COVERAGE_EXHAUSTIVE ? "all"
                                                                   : coverage_names[cell->covered])
            : g_strdup_printf(no && matrix->markdown ? "**%s** [%s]" : "%s [%s]",
                              holds_names[cell->verdict], tests);

    add_cell(matrix, table, yes ? STYLE_GOOD : no ? STYLE_BAD : STYLE_NOTE, text);
}

static void write_kernel(Matrix *matrix, const Guarantee *cells, size_t count)
{
    size_t rows = 1;

    while (rows < count && g_str_equal(cells[rows].fs, cells->fs)) {
        rows++;
    }
    g_autoptr(Table) table = table_new((unsigned)(count / rows) + 1);
    add_cell(matrix, table, STYLE_HEAD, kernel_label(&cells->kernel).text);
    for (size_t i = 0; i < count; i += rows) {
        add_cell(matrix, table, STYLE_HEAD, cells[i].fs);
    }
    end_row(matrix);
    for (size_t i = 0; i <= count / rows && matrix->markdown; i++) {
        page_add(matrix->page, STYLE_PLAIN, "|---");
    }
    end_row(matrix);
    for (size_t row = 0; row < rows; row++) {
        add_cell(matrix, table, STYLE_PLAIN, cells[row].name);
        for (size_t i = row; i < count; i += rows) {
            add_verdict(matrix, table, &cells[i]);
        }
        end_row(matrix);
    }
    page_table(matrix->page, table);
    page_break(matrix->page);
}

void matrix_write(Page *page, Guarantees cells, bool markdown)
{
    g_autoptr(Arena) arena = arena_new();
    Matrix matrix = {page, markdown, .arena = arena};

    for (size_t first = 0, end = 1; end <= cells.count; end++) {
        if (end == cells.count ||
            !g_str_equal(cells.at[end].kernel.name, cells.at[first].kernel.name)) {
            write_kernel(&matrix, &cells.at[first], end - first);
            first = end;
        }
    }
    page_line(page, STYLE_PLAIN,
              "A no names the tests that show a breach. A yes names those that showed none, and "
              "then what was");
    page_line(
        page, STYLE_PLAIN,
        "covered of their crash images: all, or the least coverage among them. It proves nothing.");
    page_break(page);
    for (size_t i = 0; i < matrix.tests.count; i++) {
        page_line(page, STYLE_PLAIN, markdown ? "%zu. `%s`" : "%3zu  %s", i + 1,
                  matrix.tests.at[i]);
    }
}
