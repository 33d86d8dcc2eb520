#include "report/details.h"

#include "model/property.h"
#include "report/coverage.h"

#define MAX_STATES 8
#define MAX_CHANGES 8
#define MAX_LOG_LINES 12
#define MAX_VALUE_LENGTH 40

CountText count_text(double count)
{
    CountText result;

    g_snprintf(result.text, sizeof result.text, count < 1e12 ? "%.0f" : "%.1e", count);
    return result;
}

const char *plural(double count)
{
    return count == 1 ? "" : "s";
}

void details_write_coverage(Page *page, const json_t *result)
{
    const json_t *images = json_object_get(result, "images");
    double distinct = json_number(images, "distinct");
    size_t states = json_array_size(json_object_get(result, "states"));

    page_add(page, STYLE_PLAIN, "  %zu state%s from %s crash image%s", states,
             plural((double)states), count_text(distinct).text, plural(distinct));
    if (!json_flag(result, "exhaustive") && json_object_get(images, "possible")) {
        page_add(page, STYLE_PLAIN, " of %s", count_text(json_number(images, "possible")).text);
    }
    page_line(page, STYLE_PLAIN, ", %s examined in %.1f s",
              count_text(json_number(images, "examined")).text,
              json_number(json_object_get(result, "seconds"), "examine"));
    coverage_write(page, result);
}

void details_write_properties(Page *page, const json_t *result)
{
    for (int holds = 1; holds >= 0; holds--) {
        g_autoptr(GString) names = g_string_new(NULL);

        for (Property i = 0; i < PROPERTY_COUNT; i++) {
            if (json_object_get(json_object_get(result, "properties"), properties[i].name) ==
                json_boolean(holds)) {
                g_string_append_printf(names, "%s%s", names->len ? ", " : "", properties[i].name);
            }
        }
        if (names->len) {
            page_line(page, holds ? STYLE_PLAIN : STYLE_NOTE, "  %s: %s",
                      holds ? "holds" : "broken", names->str);
        }
    }
}

void details_write_unjudged(Page *page, const json_t *result, json_t *said)
{
    const json_t *item;
    size_t index;

    json_array_foreach(json_object_get(result, "unjudged"), index, item) {
        const char *text = json_string_value(item);

        if (text && !json_flag(said, text)) {
            page_line(page, STYLE_NOTE, "Not judged: %s.", text);
            json_object_set_new(said, text, json_true());
        }
    }
}

void details_write_outcomes(Page *page, const json_t *result)
{
    static const char *const labels[] = {"outcomes seen", "allowed, not seen",
                                         "forbidden, yet seen"};
    const json_t *outcome;
    size_t index;

    for (size_t kind = 0; kind < G_N_ELEMENTS(labels); kind++) {
        g_autoptr(GString) names = g_string_new(NULL);

        json_array_foreach(json_object_get(result, "outcomes"), index, outcome) {
            if (kind == (!json_flag(outcome, "allowed") ? 2U : !json_flag(outcome, "seen"))) {
                g_string_append_printf(names, "%s%s", names->len ? ", " : "",
                                       json_text(outcome, "outcome"));
            }
        }
        if (names->len) {
            page_line(page, kind == 2 ? STYLE_BAD : STYLE_PLAIN, "  %s: %s", labels[kind],
                      names->str);
        }
    }
}

static void add_value(Page *page, const char *field, const json_t *value)
{
    bool is_word =
        json_is_string(value) && !g_str_equal(field, "text") && !g_str_equal(field, "target");
    g_autofree char *text =
        is_word ? g_strdup(json_string_value(value)) : json_dumps(value, JSON_ENCODE_ANY);
    g_autofree char *cut = g_utf8_substring(
        text, 0,
        MIN(g_utf8_strlen(text, -1), g_str_equal(field, "content") ? 8 : MAX_VALUE_LENGTH));

    page_add(page, STYLE_PLAIN, "%s%s", json_is_null(value) ? "none" : cut,
             strlen(cut) < strlen(text) ? "..." : "");
}

static void add_changed_fields(Page *page, json_t *fields)
{
    const json_t *text = json_object_get(fields, "text");
    bool has_text =
        json_is_string(json_array_get(text, 0)) && json_is_string(json_array_get(text, 1));
    g_autoptr(GString) touched = g_string_new(NULL);
    const char *field, *separator = "";
    json_t *pair;

    json_object_foreach(fields, field, pair) {
        if (g_str_has_suffix(field, "time") &&
            g_strcmp0(json_string_value(json_array_get(pair, 1)), "workload") == 0) {
            g_string_append_printf(touched, " %s", field);
        } else if (!g_str_equal(field, has_text ? "content" : "text")) {
            page_add(page, STYLE_PLAIN, "%s%s ", separator, field);
            add_value(page, field, json_array_get(pair, 0));
            page_add(page, STYLE_PLAIN, " -> ");
            add_value(page, field, json_array_get(pair, 1));
            separator = ", ";
        }
    }
    if (touched->len) {
        page_add(page, STYLE_PLAIN, "%snew%s", separator, touched->str);
    }
}

static void add_new_entry(Page *page, const json_t *tree, const char *path)
{
    static const char *const shown[] = {"size", "nlink", "mode", "target", "text"};
    const json_t *entry;
    size_t index;

    json_array_foreach(tree, index, entry) {
        if (!g_str_equal(json_text(entry, "path"), path)) {
            continue;
        }
        page_add(page, STYLE_PLAIN, "%s", json_text(entry, "type"));
        for (size_t i = 0; i < G_N_ELEMENTS(shown); i++) {
            if (json_object_get(entry, shown[i])) {
                page_add(page, STYLE_PLAIN, ", %s ", shown[i]);
                add_value(page, shown[i], json_object_get(entry, shown[i]));
            }
        }
        return;
    }
}

void details_write_diff(Page *page, const json_t *state, size_t limit)
{
    const json_t *diff = json_object_get(state, "diff"), *tree = json_object_get(state, "tree");

    for (size_t i = 0; i < MIN(json_array_size(diff), limit) && json_array_size(tree); i++) {
        const json_t *change = json_array_get(diff, i);
        const char *kind = json_text(change, "change"), *path = json_text(change, "path");

        page_add(page, STYLE_PLAIN, "      %c %s  ",
                 *kind == 'a'   ? '+'
                 : *kind == 'r' ? '-'
                                : '~',
                 path);
        if (*kind == 'a') {
            add_new_entry(page, tree, path);
        }
        add_changed_fields(page, json_object_get(change, "fields"));
        if (json_object_get(change, "first_difference") &&
            !json_object_get(json_object_get(change, "fields"), "text")) {
            const json_t *first = json_object_get(change, "first_difference"),
                         *bytes = json_object_get(first, "bytes");

            page_add(page, STYLE_PLAIN, ", first at byte %" G_GINT64_FORMAT ": 0x%02x -> 0x%02x",
                     json_int(first, "offset"),
                     (unsigned)json_integer_value(json_array_get(bytes, 0)),
                     (unsigned)json_integer_value(json_array_get(bytes, 1)));
        }
        page_break(page);
    }
    if (json_array_size(diff) > limit && json_array_size(tree)) {
        page_line(page, STYLE_PLAIN, "      (%zu more changes)", json_array_size(diff) - limit);
    }
}

static void write_state(Page *page, const json_t *state, bool verbose)
{
    const char *role = json_text(state, "role");
    const json_t *name;
    size_t index;

    page_add(page, STYLE_PLAIN, "  state %s  %s image%s", json_text(state, "id"),
             count_text(json_number(state, "images")).text, plural(json_number(state, "images")));
    if (!g_str_equal(role, "other")) {
        page_add(page, STYLE_PLAIN, ", as %s the test", role);
    }
    json_array_foreach(json_object_get(state, "broken"), index, name) {
        page_add(page, STYLE_NOTE, "%s%s", index ? ", " : ", not ", json_string_value(name));
    }
    page_break(page);
    details_write_diff(page, state, verbose ? SIZE_MAX : MAX_CHANGES);
    if (verbose) {
        page_quote(page, "      repair: ", json_text(json_object_get(state, "logs"), "repair"),
                   G_MAXUINT);
    }
}

bool details_has_finding(const json_t *result, const json_t *state)
{
    const json_t *finding;
    size_t index;

    json_array_foreach(json_object_get(result, "findings"), index, finding) {
        if (g_str_equal(json_text(finding, "state"), json_text(state, "id"))) {
            return true;
        }
    }
    return false;
}

static void write_states(Page *page, const json_t *result, bool verbose)
{
    const json_t *state;
    size_t index, hidden = 0;

    json_array_foreach(json_object_get(result, "states"), index, state) {
        if (verbose || index < MAX_STATES || details_has_finding(result, state)) {
            write_state(page, state, verbose);
        } else {
            hidden++;
        }
    }
    if (hidden) {
        page_line(page, STYLE_PLAIN, "  (%zu more state%s: --verbose shows all)", hidden,
                  plural((double)hidden));
    }
}

static void write_logs(Page *page, const json_t *finding, bool verbose)
{
    static const char *const telling[][2] = {
        {"mountable", "kernel"},    {"consistent", "fsck"}, {"writeable", "kernel"},
        {"kernel_clean", "kernel"}, {"check", "check"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(telling); i++) {
        if (g_str_equal(json_text(finding, "property"), telling[i][0])) {
            page_quote(page, "      | ", json_text(json_object_get(finding, "logs"), telling[i][1]),
                       verbose ? G_MAXUINT : MAX_LOG_LINES);
        }
    }
}

static void write_findings(Page *page, const json_t *findings, const char *label, bool verbose)
{
    const char *previous = "", *said = "";
    const json_t *finding;
    size_t index;

    json_array_foreach(findings, index, finding) {
        const char *property = json_text(finding, "property"),
                   *writes = json_text(json_object_get(finding, "crash"), "writes");

        page_add(page, STYLE_BAD, "  %s, %s: ", label, property);
        page_line(page, STYLE_PLAIN, "%s", json_text(finding, "message"));
        page_line(page, STYLE_PLAIN, "      in state %s, when the writes on the disk are: %.60s%s",
                  json_text(finding, "state"), *writes ? writes : "none",
                  strlen(writes) > 60 ? "..." : "");
        const char *because = json_text(json_object_get(finding, "explanation"), "text");
        if (*because && !g_str_equal(because, said)) {
            page_line(page, STYLE_PLAIN, "      because %s", because);
        }
        said = because;
        if (verbose || !g_str_equal(property, previous)) {
            write_logs(page, finding, verbose);
        }
        previous = property;
    }
}

void details_write(Page *page, const json_t *result, bool verbose)
{
    page_line(page, STYLE_HEAD, "%s on %s, kernel %s, model %s: %s", json_text(result, "test"),
              json_text(result, "fs"), json_text(result, "kernel_name"), json_text(result, "model"),
              json_text(result, "status"));
    details_write_coverage(page, result);
    details_write_properties(page, result);
    details_write_outcomes(page, result);
    write_states(page, result, verbose);
    write_findings(page, json_object_get(result, "findings"), "finding", verbose);
    write_findings(page, json_object_get(result, "unstable"), "unstable", verbose);
    page_break(page);
}
