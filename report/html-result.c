#include "report/html-result.h"

#include "report/details.h"
#include "report/markup.h"
#include "report/timeline.h"

#define MAX_STATES 24
#define MAX_CHANGES 200
#define MAX_ENTRIES 200

void html_append_fold(GString *html, const char *summary, const char *text, bool open)
{
    if (*text) {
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

static void append_logs(GString *html, const json_t *logs, const char *open_step)
{
    const char *step;
    const json_t *text;

    json_object_foreach((json_t *)logs, step, text) {
        g_autofree char *summary = g_strdup_printf("%s log", step);

        html_append_fold(html, summary, json_is_string(text) ? json_string_value(text) : "",
                         g_str_equal(step, open_step));
    }
}

static void append_findings(GString *html, const json_t *findings, const char *label)
{
    const json_t *finding;
    size_t index;

    json_array_foreach(findings, index, finding) {
        const char *because = json_text(json_object_get(finding, "explanation"), "text"),
                   *property = json_text(finding, "property");
        const char *writes = json_text(json_object_get(finding, "crash"), "writes");

        markup_printf(html, "<div class=\"finding\"><p><b class=\"fail\">%s, %s:</b> %s</p>", label,
                      property, json_text(finding, "message"));
        if (*because) {
            markup_printf(html, "<p>Because %s.</p>", because);
        }
        markup_printf(html,
                      "<p class=\"note\">In state %s, when the writes on the disk are: %.200s</p>",
                      json_text(finding, "state"), *writes ? writes : "none");
        append_logs(html, json_object_get(finding, "logs"),
                    index                                 ? ""
                    : g_str_equal(property, "consistent") ? "fsck"
                    : g_str_equal(property, "durable")    ? ""
                                                          : "kernel");
        g_string_append(html, "</div>\n");
    }
}

static void append_tree(GString *html, const json_t *tree)
{
    markup_printf(
        html,
        "<details><summary>tree, of %zu "
        "entries</summary><table><tr><th>path<th>type<th>mode<th>links<th>size<th>content",
        json_array_size(tree));
    for (size_t i = 0; i < MIN(json_array_size(tree), MAX_ENTRIES); i++) {
        const json_t *entry = json_array_get(tree, i);
        const char *key = json_object_get(entry, "target") ? "target"
                          : json_object_get(entry, "text") ? "text"
                                                           : "content";

        markup_printf(html, "<tr><td>%s<td>%s<td>%s<td>%.0f<td>%.0f<td>%s",
                      json_text(entry, "path"), json_text(entry, "type"), json_text(entry, "mode"),
                      json_number(entry, "nlink"), json_number(entry, "size"),
                      json_text(entry, key));
    }
    g_string_append(html, json_array_size(tree) > MAX_ENTRIES ? "<tr><td>…</table></details>\n"
                                                              : "</table></details>\n");
}

static void append_state(GString *html, const json_t *state)
{
    const char *role = json_text(state, "role");
    Page page = {g_string_new(NULL), false};
    const json_t *name;
    size_t index;

    markup_printf(html, "<div class=\"state\"><p><b>State %s</b>, %s image%s",
                  json_text(state, "id"), count_text(json_number(state, "images")).text,
                  plural(json_number(state, "images")));
    if (!g_str_equal(role, "other")) {
        markup_printf(html, ", as %s the test", role);
    }
    json_array_foreach(json_object_get(state, "broken"), index, name) {
        markup_printf(html, "<span class=\"broken\">%s%s</span>", index ? ", " : ", not ",
                      json_is_string(name) ? json_string_value(name) : "");
    }
    g_string_append(html, "</p>");
    details_write_diff(&page, state, MAX_CHANGES);
    append_page(html, &page);
    append_tree(html, json_object_get(state, "tree"));
    append_logs(html, json_object_get(state, "logs"), "");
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

void html_append_result(GString *html, const json_t *result)
{
    const json_t *states = json_object_get(result, "states"),
                 *findings = json_object_get(result, "findings"), *state;
    Page page = {g_string_new(NULL), false};
    size_t index, hidden = 0;

    if (json_array_size(states)) {
        details_write_coverage(&page, result);
        details_write_properties(&page, result);
        details_write_outcomes(&page, result);
        details_write_unjudged(&page, result, NULL);
    }
    page_line(&page, STYLE_PLAIN, "%s", json_text(result, "caveat"));
    append_page(html, &page);
    html_append_fold(html, "why", json_text(result, "reason"), true);
    if (json_object_get(result, "command")) {
        markup_printf(html, "<pre class=\"command\">%s</pre>", json_text(result, "command"));
    }
    append_script(html, json_text(result, "script"));
    timeline_append(html, result, json_array_get(findings, 0));
    append_findings(html, findings, "Finding");
    append_findings(html, json_object_get(result, "unstable"), "Unstable");
    g_string_append(html, json_array_size(states)
                              ? "<h4>States, as they differ from the one before the test</h4>\n"
                              : "");
    json_array_foreach(states, index, state) {
        if (index < MAX_STATES || details_has_finding(result, state)) {
            append_state(html, state);
        } else {
            hidden++;
        }
    }
    if (hidden) {
        markup_printf(html, "<p class=\"note\">%zu more states are in the JSON result.</p>",
                      hidden);
    }
}
