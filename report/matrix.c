#include "report/matrix.h"

#include "report/details.h"

typedef struct {
    Page *page;
    bool markdown;
    json_t *rows;    /* guarantee -> profile -> cell */
    json_t *numbers; /* test -> the number that cells refer to it by */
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

static char *list_numbers(const Matrix *matrix, const json_t *tests)
{
    GString *text = g_string_new(NULL);
    const json_t *test;
    size_t index;

    json_array_foreach(tests, index, test) {
        json_object_update_missing_new(
            matrix->numbers, json_pack("{sI}", json_string_value(test),
                                       (json_int_t)json_object_size(matrix->numbers) + 1));
        g_string_append_printf(text, "%s%d", index ? "," : "",
                               (int)json_int(matrix->numbers, json_string_value(test)));
    }
    return g_string_free(text, FALSE);
}

static void add_verdict(const Matrix *matrix, Table *table, const json_t *cell)
{
    const char *verdict = json_text(cell, "verdict"), *covered = json_text(cell, "covered");
    bool yes = g_str_equal(verdict, "yes"), no = g_str_equal(verdict, "no");
    g_autofree char *tests = list_numbers(matrix, json_object_get(cell, "tests"));
    g_autofree char *text =
        yes ? g_strdup_printf("yes [%s] %s", tests,
                              g_str_equal(covered, "exhaustive") ? "all" : covered)
            : g_strdup_printf(no && matrix->markdown ? "**%s** [%s]" : "%s [%s]", verdict, tests);

    add_cell(matrix, table, yes ? STYLE_GOOD : no ? STYLE_BAD : STYLE_NOTE, text);
}

static void write_kernel(const Matrix *matrix, const char *kernel)
{
    json_t *first = json_object_iter_value(json_object_iter(matrix->rows)), *row, *cell;
    g_autoptr(Table) table = table_new((unsigned)json_object_size(first) + 1);
    const char *guarantee, *fs;

    add_cell(matrix, table, STYLE_HEAD, kernel);
    json_object_foreach(first, fs, cell) {
        add_cell(matrix, table, STYLE_HEAD, fs);
    }
    end_row(matrix);
    for (size_t i = 0; i <= json_object_size(first) && matrix->markdown; i++) {
        page_add(matrix->page, STYLE_PLAIN, "|---");
    }
    end_row(matrix);
    json_object_foreach(matrix->rows, guarantee, row) {
        add_cell(matrix, table, STYLE_PLAIN, guarantee);
        json_object_foreach(row, fs, cell) {
            add_verdict(matrix, table, cell);
        }
        end_row(matrix);
    }
    page_table(matrix->page, table);
    page_break(matrix->page);
    json_object_clear(matrix->rows);
}

void matrix_write(Page *page, const json_t *cells, bool markdown)
{
    g_autoptr(json_t) rows = json_object();
    g_autoptr(json_t) numbers = json_object();
    Matrix matrix = {page, markdown, rows, numbers};
    const char *test;
    json_t *cell;
    size_t index;

    json_array_foreach(cells, index, cell) {
        json_object_update_missing_new(rows, json_pack("{s{}}", json_text(cell, "guarantee")));
        json_object_set(json_object_get(rows, json_text(cell, "guarantee")), json_text(cell, "fs"),
                        cell);
        if (!json_equal(json_object_get(cell, "kernel_name"),
                        json_object_get(json_array_get(cells, index + 1), "kernel_name"))) {
            write_kernel(&matrix, json_text(cell, "kernel_name"));
        }
    }
    page_line(page, STYLE_PLAIN,
              "A no names the tests that show a breach. A yes names those that showed none, and "
              "then what was");
    page_line(
        page, STYLE_PLAIN,
        "covered of their crash images: all, or the least of their guarantees. It proves nothing.");
    page_break(page);
    json_object_foreach(numbers, test, cell) {
        page_line(page, STYLE_PLAIN, markdown ? "%d. `%s`" : "%3d  %s",
                  (int)json_integer_value(cell), test);
    }
}
