/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/comparison.h"

#include "common/text.h"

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
    {"guarantee", "coverage"},
    {"note", NULL},
    {"findings", "findings"},
    {"seed", "seed"},
};

enum { TABLE_COLUMNS = 13, COLUMN_MISSED = 9, COLUMN_COVERAGE = 12 };

/* Returns a text for each column. */
static const char *const *cells_of(Arena *arena, const Comparison *row)
{
    double counts[] = {row->images.nominal, row->images.distinct, (double)row->images.examined,
                       row->states,         row->missed,          (double)row->until_last_state};
    Texts cells = {0};

    for (const char **text =
             (const char *[]){row->test, row->fs, row->kernel, row->model, row->algorithm, NULL};
         *text; text++) {
        LIST_ADD(arena, cells, *text);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
        LIST_ADD(arena, cells,
                 row->measured && (i || counts[i]) ? arena_text(arena, count_text(counts[i]).text)
                                                   : "");
    }
    LIST_ADD(arena, cells, row->measured ? arena_printf(arena, "%.2f", row->seconds) : "");
    LIST_ADD(arena, cells, row->measured ? coverage_names[row->coverage] : "");
    LIST_ADD(arena, cells, or_empty(row->note));
    LIST_ADD(arena, cells, row->measured ? arena_printf(arena, "%u", row->findings) : "");
    LIST_ADD(arena, cells, arena_printf(arena, "%" G_GUINT64_FORMAT, row->seed));
    return cells.at;
}

void comparison_write(Page *page, Comparisons rows)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Table) table = table_new(TABLE_COLUMNS);

    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        if (columns[i].heading) {
            table_cell(table, STYLE_HEAD, "%s", columns[i].heading);
        }
    }
    EACH(row, rows) {
        const char *const *cells = cells_of(arena, row);

        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
            if (columns[i].heading) {
                table_cell(table, i == COLUMN_MISSED && row->missed ? STYLE_BAD : STYLE_PLAIN, "%s",
                           *cells[i]              ? cells[i]
                           : i == COLUMN_COVERAGE ? "over the budget"
                                                  : "-");
            }
        }
    }
    page_table(page, table);
    page_break(page);
    page_line(page, STYLE_PLAIN,
              "nominal: by the thesis' formulas, duplicates included. missed: found by another "
              "algorithm.");
    page_line(page, STYLE_PLAIN,
              "until last: images examined until the last new state. findings: signatures, not "
              "confirmed.");
}

/* A spreadsheet would take a field that begins like a formula for one. */
static void append_field(GString *csv, const char *text)
{
    g_autoptr(GString) field = g_string_new(*text && strchr("=+-@\t\r", *text) ? "'" : "");
    const char *quote = strpbrk(text, ",\"\n\r") ? "\"" : "";

    g_string_replace(g_string_append(field, text), "\"", "\"\"", 0);
    g_string_append_printf(csv, "%s%s%s", quote, field->str, quote);
}

char *comparison_csv(Comparisons rows)
{
    g_autoptr(Arena) arena = arena_new();
    GString *csv = g_string_new(NULL);

    for (size_t line = 0; line <= rows.count; line++) {
        const char *const *cells = line ? cells_of(arena, &rows.at[line - 1]) : NULL;

        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
            append_field(csv, cells ? cells[i] : columns[i].key);
            g_string_append_c(csv, i + 1 < G_N_ELEMENTS(columns) ? ',' : '\n');
        }
    }
    return g_string_free(csv, FALSE);
}
