/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/html.h"

#include "report/campaign-text.h"
#include "report/html-result.h"
#include "report/html-style.h"
#include "report/markup.h"
#include "report/summary.h"

#define MAX_ROWS 1000
#define MAX_GROUPS 2000

typedef struct {
    const char *name;
    Pairs cells; /* by their columns, as HTML */
    bool failing;
} Row;

/* Rows and columns are each in the order of their first cells. */
typedef struct {
    Arena *arena;
    Texts columns;
    LIST(Row *) rows;
    GHashTable *by_name;
} Grid;

static GHashTable *table_in(Arena *arena)
{
    return ARENA_KEEP(arena, g_hash_table_new(g_str_hash, g_str_equal), g_hash_table_unref);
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

/* Returns the cell, for more to be appended; grid_add() takes it. */
static GString *cell_new(Status status, const char *text, size_t link)
{
    GString *cell = g_string_new(NULL);

    markup_printf(cell, "<td class=\"%s\">", status_names[status]);
    append_link(cell, text, link);
    return cell;
}

static void grid_add(Grid *grid, const char *name, const char *fs, const KernelId *kernel,
                     Status status, GString *cell)
{
    const char *column = arena_printf(grid->arena, "%s on %s", fs, kernel_label(kernel).text);
    Row *row = g_hash_table_lookup(grid->by_name, name);

    if (!row) {
        row = *LIST_ADD(grid->arena, grid->rows, ARENA_NEW(grid->arena, Row, .name = name));
        g_hash_table_insert(grid->by_name, (gpointer)name, row);
    }
    texts_add_new(grid->arena, &grid->columns, column);
    pairs_set(grid->arena, &row->cells, column, cell->str);
    row->failing |= status == STATUS_FAIL || status == STATUS_ERROR;
    g_string_free(cell, TRUE);
}

static void grid_append(GString *html, const Grid *grid, const char *corner)
{
    size_t count = 0;

    markup_printf(html, "<div class=\"scroll\"><table class=\"matrix\"><tr><th>%s", corner);
    EACH(column, grid->columns) {
        markup_printf(html, "<th>%s", *column);
    }
    for (int failing = 1; failing >= 0; failing--) {
        EACH(row, grid->rows) {
            if ((*row)->failing == failing && count++ < MAX_ROWS) {
                markup_printf(g_string_append_c(html, '\n'), "<tr><th>%s", (*row)->name);
                EACH(column, grid->columns) {
                    const char *cell = pairs_get((*row)->cells, *column);

                    g_string_append(html, cell ? cell : "<td>");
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

static void append_sections(GString *html, Results results, bool passing, const View *view)
{
    EACH(result, results) {
        if (result->script && (result->exit == EXIT_PASS) == passing) {
            markup_printf(
                html,
                "<section id=\"r%zu\"><h2>%s on %s, kernel %s: <span class=\"%s\">%s</span></h2>",
                (size_t)(result - results.at) + 1, result->test, result->fs,
                kernel_label(&result->kernel).text, status_names[result->status],
                status_names[result->status]);
            html_append_result(html, result, view);
            g_string_append(html, "</section>\n");
        }
    }
}

char *html_of_run(const char *title, const char *folder, Results results)
{
    g_autoptr(Arena) arena = arena_new();
    GString *html = page_new(title);
    Page totals = {g_string_new(NULL), false};
    Grid grid = {arena, .by_name = table_in(arena)};
    View view = {false, folder, results.count > 1};
    bool partial = false;

    summary_write_totals(&totals, results);
    markup_printf(html, "<p>%s</p>", g_strchomp(totals.text->str));
    g_string_free(totals.text, TRUE);
    EACH(result, results) {
        GString *cell = cell_new(result->status, arena_take(arena, summary_cell(result)),
                                 result->script ? (size_t)(result - results.at) + 1 : 0);

        markup_printf(cell, "<div class=\"note\">%s</div>",
                      arena_take(arena, summary_unpromised(result)));
        grid_add(&grid, result->test, result->fs, &result->kernel, result->status, cell);
        partial |= result->states.count && !result->exhaustive;
    }
    grid_append(html, &grid, "test");
    g_string_append(
        html, partial ? "<p class=\"note\">“at least”: not every image was covered.</p>\n" : "");
    append_sections(html, results, false, &view);
    append_sections(html, results, true, &view);
    return g_string_free(g_string_append(html, "</html>\n"), FALSE);
}

/* The number of the section for each reproducer, and for each skeleton. */
typedef struct {
    Arena *arena;
    GHashTable *numbers;
} Links;

/* Returns the number for a key, which gets @number if it has none yet. */
static size_t link_of(const Links *links, uint32_t target, const char *name, int kind,
                      size_t number)
{
    char *key = arena_printf(links->arena, "%u %d %s", target, kind, or_empty(name));

    if (!g_hash_table_lookup(links->numbers, key)) {
        g_hash_table_insert(links->numbers, key, GSIZE_TO_POINTER(number));
    }
    return GPOINTER_TO_SIZE(g_hash_table_lookup(links->numbers, key));
}

static void append_groups(GString *html, Groups groups, const Links *links)
{
    g_string_append(
        html, groups.count ? "<div class=\"scroll\"><table><tr><th>group<th>target<th>skeleton<th>"
                             "consequence<th>workloads<th>reproducer\n"
                           : "");
    EACH(group, groups) {
        size_t link = link_of(links, group->target.index, group->reproducer, 0, 0);

        EACH(skeleton, group->skeletons) {
            link_of(links, group->target.index, *skeleton, -1, link);
        }
        if (group - groups.at < MAX_GROUPS) {
            markup_printf(html, "<tr><td class=\"%s\">%s<td>%s on %s<td>%s<td>%s<td>%.0f<td>",
                          group->status == GROUP_NEW ? "fail" : "",
                          group_status_names[group->status], group->target.fs,
                          kernel_label(&group->target.kernel).text, group->skeleton,
                          consequence_names[group->consequence], (double)group->workloads);
            append_link(html, or_empty(group->steps), link);
        }
    }
    g_string_append(html, groups.count ? "</table></div>\n" : "");
    if (groups.count > MAX_GROUPS) {
        markup_printf(html, "<p class=\"note\">'powercut findings' lists %zu more.</p>",
                      groups.count - MAX_GROUPS);
    }
}

static void append_skeletons(GString *html, SkeletonCounts skeletons, const Links *links)
{
    Grid grid = {links->arena, .by_name = table_in(links->arena)};

    EACH(row, skeletons) {
        const StatusCounts *counts = &row->counts;
        uint64_t of[] = {counts->pass, counts->fail, counts->skip,
                         counts->error + counts->unstable};
        Status status = counts->fail       ? STATUS_FAIL
                        : of[STATUS_ERROR] ? STATUS_ERROR
                        : counts->pass     ? STATUS_PASS
                                           : STATUS_SKIP;
        const char *text = arena_printf(grid.arena, "%s %.0f of %.0f", status_names[status],
                                        (double)of[status], (double)counts->workloads);

        grid_add(&grid, row->skeleton, row->target.fs, &row->target.kernel, status,
                 cell_new(status, text, link_of(links, row->target.index, row->skeleton, -1, 0)));
    }
    g_string_append(html, "<h2>Workloads by skeleton</h2>\n");
    grid_append(html, &grid, "skeleton");
}

static void append_reproducer(GString *html, const Reproducer *reproducer, size_t number)
{
    bool as_shell = reproducer->verified || !reproducer->files.jlang;
    Result result = reproducer->result;
    g_autofree char *command =
        g_strdup_printf("powercut run " REPRODUCER_FOLDER "/%s.%s %s", reproducer->file,
                        as_shell ? "sh" : "jlang", reproducer->command);

    markup_printf(
        html, "<section id=\"r%zu\"><h2>%s: <span class=\"fail\">%s</span>, on %s, kernel %s</h2>",
        number, reproducer->steps, consequence_names[reproducer->consequence], result.fs,
        kernel_label(&result.kernel).text);
    result.command = command;
    result.script = as_shell ? reproducer->files.sh : reproducer->files.jlang;
    html_append_result(html, &result, &(View){0});
    html_append_fold(html, "as a test for xfstests", reproducer->files.xfstests, false);
    g_string_append(html, "</section>\n");
}

char *html_of_campaign(const char *title, const CampaignSummary *summary, SkeletonCounts skeletons,
                       Reproducers reproducers)
{
    g_autoptr(Arena) arena = arena_new();
    GString *html = page_new(title);
    Links links = {arena, table_in(arena)};
    Page page = {g_string_new(NULL), false};

    campaign_write_totals(&page, summary, true);
    markup_append(g_string_append(html, "<pre>"), page.text->str, true);
    g_string_free(page.text, TRUE);
    g_string_append(html, "</pre>\n");
    for (size_t i = 0; i < reproducers.count; i++) {
        link_of(&links, reproducers.at[i].target, reproducers.at[i].id, 0, i + 1);
    }
    append_groups(html, summary->groups, &links);
    append_groups(html, summary->gone, &links);
    append_skeletons(html, skeletons, &links);
    for (size_t i = 0; i < reproducers.count; i++) {
        append_reproducer(html, &reproducers.at[i], i + 1);
    }
    return g_string_free(g_string_append(html, "</html>\n"), FALSE);
}
