#include "report/comparison.h"

#include "report/details.h"

static const struct {
    const char *key;
    const char *heading; /* NULL if only CSV has it */
} columns[] = {
    {"test", "test"},
    {"fs", "fs"},
    {"kernel", NULL},
    {"model", NULL},
    {"algorithm", "algorithm"},
    {"nominal", "nominal"},
    {"distinct", "distinct"},
    {"examined", "examined"},
    {"states", "states"},
    {"missed", "missed"},
    {"until_last_state", "until last"},
    {"seconds", "seconds"},
    {"guarantee", "guarantee"},
    {"note", NULL},
};

static char *cell_text(const json_t *row, const char *key)
{
    const json_t *value = json_object_get(row, key);

    if (!json_is_number(value)) {
        return g_strdup(json_text(row, key));
    }
    return g_str_equal(key, "seconds") ? g_strdup_printf("%.2f", json_number_value(value))
                                       : g_strdup(count_text(json_number_value(value)).text);
}

void comparison_write(Page *page, const json_t *rows)
{
    unsigned count = 0;
    const json_t *row;
    size_t index;

    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        count += columns[i].heading != NULL;
    }
    g_autoptr(Table) table = table_new(count);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        if (columns[i].heading) {
            table_cell(table, STYLE_HEAD, "%s", columns[i].heading);
        }
    }
    json_array_foreach(rows, index, row) {
        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
            g_autofree char *text = cell_text(row, columns[i].key);
            bool is_miss = g_str_equal(columns[i].key, "missed") && json_int(row, "missed");

            if (columns[i].heading) {
                table_cell(table, is_miss ? STYLE_BAD : STYLE_PLAIN, "%s",
                           *text                                      ? text
                           : g_str_equal(columns[i].key, "guarantee") ? "over the budget"
                                                                      : "-");
            }
        }
    }
    page_table(page, table);
    page_break(page);
    page_line(page, STYLE_PLAIN,
              "nominal: by the thesis' formulas, duplicates included. missed: found by another "
              "algorithm.");
    page_line(page, STYLE_PLAIN, "until last: images examined until the last new state.");
}

/* A spreadsheet would take a field that begins like a formula for one. */
static void append_field(GString *csv, const char *text)
{
    g_autoptr(GString) field = g_string_new(*text && strchr("=+-@\t\r", *text) ? "'" : "");
    const char *quote = strpbrk(text, ",\"\n\r") ? "\"" : "";

    g_string_replace(g_string_append(field, text), "\"", "\"\"", 0);
    g_string_append_printf(csv, "%s%s%s", quote, field->str, quote);
}

char *comparison_csv(const json_t *rows)
{
    GString *csv = g_string_new(NULL);

    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
            g_autofree char *text = line ? cell_text(json_array_get(rows, line - 1), columns[i].key)
                                         : g_strdup(columns[i].key);

            append_field(csv, text);
            g_string_append_c(csv, i + 1 < G_N_ELEMENTS(columns) ? ',' : '\n');
        }
    }
    return g_string_free(csv, FALSE);
}
