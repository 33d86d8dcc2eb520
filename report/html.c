#include "report/html.h"

#include "model/property.h"
#include "report/details.h"
#include "report/html-result.h"
#include "report/html-style.h"
#include "report/markup.h"
#include "report/review-text.h"
#include "report/summary.h"

#define MAX_ROWS 1000
#define MAX_GROUPS 2000

/* Cells by their rows and columns, each in the order of its first cell. */
typedef struct {
    json_t *columns, *rows;
    json_t *failing; /* the rows that come first */
} Grid;

static Grid grid_new(void)
{
    return (Grid){json_object(), json_object(), json_object()};
}

/* @link is the number of the section that it leads to, or 0. */
static void append_link(GString *html, const char *text, size_t link)
{
    if (link) {
        markup_printf(html, "<a href=\"#r%zu\">%s</a>", link, text);
    } else {
        markup_append(html, text, false);
    }
}

static void grid_add(const Grid *grid, const char *row, const json_t *target, const char *class,
                     const char *text, size_t link)
{
    g_autofree char *column =
        g_strdup_printf("%s on %s", json_text(target, "fs"), json_text(target, "kernel_name"));
    g_autoptr(GString) cell = g_string_new(NULL);

    markup_printf(cell, "<td class=\"%s\">", class);
    append_link(cell, text, link);
    json_object_set_new(grid->columns, column, json_true());
    json_object_update_missing_new(grid->rows, json_pack("{s{}}", row));
    json_object_set_new(json_object_get(grid->rows, row), column, json_string(cell->str));
    if (g_str_equal(class, "fail") || g_str_equal(class, "error")) {
        json_object_set_new(grid->failing, row, json_true());
    }
}

/* Frees @grid. */
static void grid_finish(GString *html, Grid *grid, const char *corner)
{
    const char *row, *column;
    json_t *cells, *unused;
    size_t count = 0;

    markup_printf(html, "<div class=\"scroll\"><table class=\"matrix\"><tr><th>%s", corner);
    json_object_foreach(grid->columns, column, unused) {
        markup_printf(html, "<th>%s", column);
    }
    for (int failing = 1; failing >= 0; failing--) {
        json_object_foreach(grid->rows, row, cells) {
            if (json_flag(grid->failing, row) == failing && count++ < MAX_ROWS) {
                markup_printf(g_string_append_c(html, '\n'), "<tr><th>%s", row);
                json_object_foreach(grid->columns, column, unused) {
                    g_string_append(html, json_object_get(cells, column) ? json_text(cells, column)
                                                                         : "<td>");
                }
            }
        }
    }
    g_string_append(html, "</table></div>\n");
    if (count > MAX_ROWS) {
        markup_printf(html,
                      "<p class=\"note\">%zu more rows are left out. Those with a finding or an "
                      "error come first.</p>",
                      count - MAX_ROWS);
    }
    json_decref(grid->columns);
    json_decref(grid->rows);
    json_decref(grid->failing);
}

static GString *page_new(const char *title)
{
    GString *html = g_string_new(
        "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
        "'unsafe-inline'\">\n"
        "<meta name=\"viewport\" content=\"width=device-width\">\n<style>" HTML_STYLE "</style>\n");

    markup_printf(html, "<title>powercut: %s</title><h1>powercut: %s</h1>", title, title);
    return html;
}

static void append_legend(GString *html)
{
    g_string_append(
        html,
        "<p class=\"note\">(n): distinct states; +: not every image was covered. A capital letter "
        "is a finding, and a small one a property that is broken but was not promised:");
    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        markup_printf(html, "%s %c %s", i ? "," : "", properties[i].letter, properties[i].name);
    }
    g_string_append(html, ".</p>\n");
}

static void append_sections(GString *html, const json_t *results, bool passing)
{
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        if (json_flag(result, "detailed") && !json_int(result, "exit") == passing) {
            markup_printf(
                html,
                "<section id=\"r%zu\"><h2>%s on %s, kernel %s: <span class=\"%s\">%s</span></h2>",
                index + 1, json_text(result, "test"), json_text(result, "fs"),
                json_text(result, "kernel_name"), json_text(result, "status"),
                json_text(result, "status"));
            html_append_result(html, result);
            g_string_append(html, "</section>\n");
        }
    }
}

char *html_of_run(const char *title, const json_t *results)
{
    GString *html = page_new(title);
    Page totals = {g_string_new(NULL), false};
    Grid grid = grid_new();
    const json_t *result;
    size_t index;

    summary_write_totals(&totals, results);
    markup_printf(html, "<p>%s</p>", g_strchomp(totals.text->str));
    g_string_free(totals.text, TRUE);
    json_array_foreach(results, index, result) {
        g_autofree char *verdict = summary_cell(result);

        grid_add(&grid, json_text(result, "test"), result, json_text(result, "status"), verdict,
                 json_flag(result, "detailed") ? index + 1 : 0);
    }
    grid_finish(html, &grid, "test");
    append_legend(html);
    append_sections(html, results, false);
    append_sections(html, results, true);
    return g_string_free(g_string_append(html, "</html>\n"), FALSE);
}

static char *reproducer_key(const json_t *row)
{
    return g_strdup_printf("%d %s %s", (int)json_int(row, "target"), json_text(row, "reproducer"),
                           json_text(row, "consequence"));
}

static char *skeleton_key(const json_t *row)
{
    return g_strdup_printf("%d %s", (int)json_int(row, "target"), json_text(row, "skeleton"));
}

/* @links has the section of each reproducer, and gets that of each skeleton. */
static void append_groups(GString *html, const json_t *groups, json_t *links)
{
    const json_t *group;
    size_t index;

    g_string_append(html, json_array_size(groups)
                              ? "<div "
                                "class=\"scroll\"><table><tr><th>group<th>target<th>skeleton<th>"
                                "consequence<th>workloads<th>reproducer\n"
                              : "");
    json_array_foreach(groups, index, group) {
        g_autofree char *key = reproducer_key(group);
        g_autofree char *cell = skeleton_key(group);
        const char *status = json_text(group, "status");

        json_object_update_missing_new(links,
                                       json_pack("{sI}", cell, (json_int_t)json_int(links, key)));
        if (index < MAX_GROUPS) {
            markup_printf(html, "<tr><td class=\"%s\">%s<td>%s on %s<td>%s<td>%s<td>%.0f<td>",
                          g_str_equal(status, "new") ? "fail" : "", status, json_text(group, "fs"),
                          json_text(group, "kernel_name"), json_text(group, "skeleton"),
                          json_text(group, "consequence"), json_number(group, "workloads"));
            append_link(html, json_text(group, "steps"), (size_t)json_int(links, key));
        }
    }
    g_string_append(html, json_array_size(groups) ? "</table></div>\n" : "");
    if (json_array_size(groups) > MAX_GROUPS) {
        markup_printf(html, "<p class=\"note\">'powercut findings' lists %zu more.</p>",
                      json_array_size(groups) - MAX_GROUPS);
    }
}

static void append_skeletons(GString *html, const json_t *skeletons, const json_t *links)
{
    Grid grid = grid_new();
    const json_t *row;
    size_t index;

    json_array_foreach(skeletons, index, row) {
        int64_t failed = json_int(row, "fail"),
                problems = json_int(row, "error") + json_int(row, "unstable"),
                passed = json_int(row, "pass");
        const char *class = failed ? "fail" : problems ? "error" : passed ? "pass" : "skip";
        g_autofree char *text = g_strdup_printf("%s %.0f of %.0f", class,
                                                (double)(failed     ? failed
                                                         : problems ? problems
                                                         : passed   ? passed
                                                                    : json_int(row, "skip")),
                                                json_number(row, "workloads"));
        g_autofree char *key = skeleton_key(row);

        grid_add(&grid, json_text(row, "skeleton"), row, class, text, (size_t)json_int(links, key));
    }
    g_string_append(html, "<h2>Workloads by skeleton</h2>\n");
    grid_finish(html, &grid, "skeleton");
}

static void append_reproducer(GString *html, const json_t *row, size_t number)
{
    const json_t *files = json_object_get(row, "files");
    bool as_shell = json_int(row, "verified") || !json_object_get(files, "jlang");
    g_autoptr(json_t) result = json_copy(json_object_get(row, "result"));

    markup_printf(
        html, "<section id=\"r%zu\"><h2>%s: <span class=\"fail\">%s</span>, on %s, kernel %s</h2>",
        number, json_text(row, "steps"), json_text(row, "consequence"), json_text(result, "fs"),
        json_text(result, "kernel_name"));
    json_object_set_new(result, "command",
                        json_sprintf("powercut run findings/%s.%s %s", json_text(row, "file"),
                                     as_shell ? "sh" : "jlang", json_text(row, "command")));
    json_object_set(result, "script", json_object_get(files, as_shell ? "sh" : "jlang"));
    html_append_result(html, result);
    html_append_fold(html, "as a test for xfstests", json_text(files, "xfstests"), false);
    g_string_append(html, "</section>\n");
}

char *html_of_campaign(const char *title, const json_t *review, const json_t *skeletons,
                       const json_t *reproducers)
{
    GString *html = page_new(title);
    g_autoptr(json_t) links = json_object();
    Page page = {g_string_new(NULL), false};
    const json_t *row;
    size_t index;

    review_write_summary(&page, review, true);
    markup_append(g_string_append(html, "<pre>"), page.text->str, true);
    g_string_free(page.text, TRUE);
    g_string_append(html, "</pre>\n");
    json_array_foreach(reproducers, index, row) {
        g_autofree char *key = reproducer_key(row);

        json_object_set_new(links, key, json_integer((json_int_t)index + 1));
    }
    append_groups(html, json_object_get(review, "groups"), links);
    append_groups(html, json_object_get(review, "gone"), links);
    append_skeletons(html, skeletons, links);
    json_array_foreach(reproducers, index, row) {
        append_reproducer(html, row, index + 1);
    }
    return g_string_free(g_string_append(html, "</html>\n"), FALSE);
}
