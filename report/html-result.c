/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/html-result.h"

#include "report/changes.h"
#include "report/markup.h"
#include "report/timeline.h"

#define MAX_STATES 24
#define MAX_CHANGES 200
#define MAX_ENTRIES 200

void html_append_fold(GString *html, const char *summary, const char *text, bool open)
{
    if (text && *text) {
        markup_printf(html,
                      open ? "<details open><summary>%s</summary><pre>"
                           : "<details><summary>%s</summary><pre>",
                      summary);
        markup_append(html, text, true);
        g_string_append(html, "</pre></details>\n");
    }
}

/* Takes a page of the terminal's, so that both say the same. */
static void append_page(GString *html, Page *page)
{
    g_autoptr(GString) text = page->text;
    g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);

    for (char **line = lines; *line; line++) {
        const char *start = *line + strspn(*line, " ");

        if (*start) {
            markup_printf(html, "<div class=\"line %s\">%s</div>",
                          *start == '+'   ? "added"
                          : *start == '-' ? "removed"
                                          : "",
                          start);
        }
    }
}

static void append_logs(GString *html, const Logs *logs, Step open)
{
    for (Step step = 0; step < STEP_COUNT; step++) {
        g_autofree char *summary = g_strdup_printf("%s log", step_names[step]);

        html_append_fold(html, summary, logs->of[step], step == open);
    }
}

static void append_findings(GString *html, const Result *result, Findings findings,
                            const char *label, const View *view)
{
    EACH(finding, findings) {
        g_autofree char *commands = details_commands(result, finding->state, view),
                        *course = details_course(finding, 200);
        g_auto(GStrv) lines = g_strsplit(course, "\n", -1);

        markup_printf(html, "<div class=\"finding\"><p><b class=\"fail\">%s, %s:</b> %s</p>", label,
                      property_names[finding->property], finding->message);
        if (finding->calls) {
            markup_printf(html, "<p>Calls: %s.</p>", finding->calls);
        }
        if (finding->explanation) {
            markup_printf(html, "<p>Because %s.</p>", finding->explanation->text);
        }
        for (char **line = lines; *line; line++) {
            **line = g_ascii_toupper(**line);
            markup_printf(html, "<p class=\"note\">%s</p>", *line);
        }
        append_logs(html, &finding->logs,
                    finding != findings.at || finding->property == PROPERTY_DURABLE ? STEP_COUNT
                    : finding->property == PROPERTY_CONSISTENT                      ? STEP_FSCK
                                                                                    : STEP_KERNEL);
        markup_append(g_string_append(html, "<pre>"), commands, true);
        g_string_append(html, "</pre></div>\n");
    }
}

static void append_tree(GString *html, Tree tree)
{
    markup_printf(
        html,
        "<details><summary>tree, of %zu "
        "entries</summary><table><tr><th>path<th>type<th>mode<th>links<th>size<th>content",
        tree.count);
    for (size_t i = 0; i < MIN(tree.count, MAX_ENTRIES); i++) {
        const Entry *entry = &tree.at[i];

        markup_printf(html, "<tr><td>%s<td>%s<td>%s<td>%.0f<td>%.0f<td>%s", entry->path,
                      entry_type_names[entry->type], entry->mode, (double)entry->nlink,
                      (double)entry->size,
                      entry->target ? entry->target
                      : entry->text ? entry->text
                                    : or_empty(entry->content));
    }
    g_string_append(html, tree.count > MAX_ENTRIES ? "<tr><td>…</table></details>\n"
                                                   : "</table></details>\n");
}

static void append_state(GString *html, const State *state, GHashTable *shown)
{
    g_autofree char *broken = details_property_list(state->broken);
    Page page = {g_string_new(NULL), false};

    markup_printf(html, "<div class=\"state\"><p><b>State %s</b>, %s image%s", state->id,
                  count_text(state->images).text, plural(state->images));
    if (state->role != ROLE_OTHER) {
        markup_printf(html, ", as %s the test", role_names[state->role]);
    }
    if (*broken) {
        markup_printf(html, "<span class=\"broken\">, breaks %s</span>", broken);
    }
    g_string_append(html, "</p>");
    changes_write(&page, state, MAX_CHANGES, shown);
    append_page(html, &page);
    append_tree(html, state->tree);
    append_logs(html, &state->logs, STEP_COUNT);
    g_string_append(html, "</div>\n");
}

static void append_script(GString *html, const char *script)
{
    g_auto(GStrv) lines = g_strsplit(script, "\n", -1);
    g_autoptr(GString) numbered = g_string_new(NULL);

    for (unsigned i = 0; lines[i] && (lines[i + 1] || *lines[i]); i++) {
        g_string_append_printf(numbered, "%3u  %s\n", i + 1, lines[i]);
    }
    html_append_fold(html, "the test", numbered->str, false);
}

void html_append_result(GString *html, const Result *result, const View *view)
{
    g_autoptr(GHashTable) shown = changes_shown_new();
    Page page = {g_string_new(NULL), false};
    size_t hidden = 0;

    if (result->states.count) {
        details_write_overview(&page, result);
        details_write_unjudged(&page, (Results){(Result *)result, 1});
    }
    page_line(&page, STYLE_PLAIN, "%s", or_empty(result->caveat));
    append_page(html, &page);
    html_append_fold(html, "why", result->reason, true);
    if (result->command) {
        markup_printf(html, "<pre class=\"command\">%s</pre>", result->command);
    }
    append_script(html, or_empty(result->script));
    timeline_append(html, result);
    append_findings(html, result, result->findings, "Finding", view);
    append_findings(html, result, result->unstable, "Unstable", view);
    g_string_append(html, result->states.count
                              ? "<h4>States, as they differ from the one before the test</h4>\n"
                              : "");
    EACH(state, result->states) {
        if (state - result->states.at < MAX_STATES || details_has_finding(result, state)) {
            append_state(html, state, shown);
        } else {
            hidden++;
        }
    }
    if (hidden) {
        markup_printf(html, "<p class=\"note\">%zu more states are in the JSON result.</p>",
                      hidden);
    }
}
