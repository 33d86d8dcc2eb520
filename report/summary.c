#include "report/summary.h"

#include "model/property.h"
#include "report/details.h"

/* Up to this many results are all shown in detail; of more, those with findings. */
#define FEW_RESULTS 3

static bool has_status(const json_t *result, const char *status)
{
    return g_str_equal(json_text(result, "status"), status);
}

static PropertySet broken_set(const json_t *result)
{
    PropertySet set = 0;

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        set |= json_is_false(
                   json_object_get(json_object_get(result, "properties"), properties[i].name))
                   ? PROPERTY_BIT(i)
                   : 0;
    }
    return set;
}

static PropertySet found_set(const json_t *result)
{
    PropertySet set = 0;
    const json_t *finding;
    size_t index;

    json_array_foreach(json_object_get(result, "findings"), index, finding) {
        property_parse_list(json_text(finding, "property"), &set, NULL);
    }
    return set;
}

static char *verdict_text(const json_t *result)
{
    PropertySet found = found_set(result), broken = broken_set(result);
    GString *text = g_string_new(has_status(result, "fail") ? "FAIL" : json_text(result, "status"));

    g_string_append(text, broken ? " " : "");
    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (broken & PROPERTY_BIT(i)) {
            g_string_append_c(text, found & PROPERTY_BIT(i)
                                        ? properties[i].letter
                                        : g_ascii_tolower(properties[i].letter));
        }
    }
    return g_string_free(text, FALSE);
}

char *summary_cell(const json_t *result)
{
    size_t states = json_array_size(json_object_get(result, "states"));
    g_autofree char *verdict = verdict_text(result);

    return states ? g_strdup_printf("%s (%zu%s)", verdict, states,
                                    json_flag(result, "exhaustive") ? "" : "+")
                  : g_steal_pointer(&verdict);
}

static void add_verdict(Table *table, const json_t *result)
{
    g_autofree char *cell = summary_cell(result);

    table_cell(table,
               has_status(result, "pass")   ? STYLE_GOOD
               : has_status(result, "skip") ? STYLE_PLAIN
                                            : STYLE_BAD,
               "%s", cell);
}

/* Jobs are ordered by kernel, then profile, then test, and none is missing. */
typedef struct {
    const json_t *results;
    size_t tests, profiles, kernels;
} Grid;

static Grid grid_of(const json_t *results)
{
    g_autoptr(json_t) tests = json_object();
    g_autoptr(json_t) profiles = json_object();
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        json_object_set_new(tests, json_text(result, "test"), json_true());
        json_object_set_new(profiles, json_text(result, "fs"), json_true());
    }
    size_t each = json_object_size(tests) * json_object_size(profiles);
    return (Grid){results, json_object_size(tests), json_object_size(profiles),
                  each ? json_array_size(results) / each : 0};
}

static const json_t *grid_at(const Grid *grid, size_t kernel, size_t profile, size_t test)
{
    return json_array_get(grid->results, (kernel * grid->profiles + profile) * grid->tests + test);
}

static void write_matrix(Page *page, const Grid *grid, size_t kernel)
{
    g_autoptr(Table) table = table_new((unsigned)grid->profiles + 1);

    table_cell(table, STYLE_HEAD, "%s", json_text(grid_at(grid, kernel, 0, 0), "kernel_name"));
    for (size_t profile = 0; profile < grid->profiles; profile++) {
        table_cell(table, STYLE_HEAD, "%s", json_text(grid_at(grid, kernel, profile, 0), "fs"));
    }
    for (size_t test = 0; test < grid->tests; test++) {
        table_cell(table, STYLE_PLAIN, "%s", json_text(grid_at(grid, kernel, 0, test), "test"));
        for (size_t profile = 0; profile < grid->profiles; profile++) {
            add_verdict(table, grid_at(grid, kernel, profile, test));
        }
    }
    page_table(page, table);
    page_break(page);
}

static bool kernels_differ(const Grid *grid, size_t profile, size_t test)
{
    g_autofree char *first = verdict_text(grid_at(grid, 0, profile, test));
    bool differ = false;

    for (size_t kernel = 1; kernel < grid->kernels; kernel++) {
        g_autofree char *other = verdict_text(grid_at(grid, kernel, profile, test));

        differ |= !g_str_equal(first, other);
    }
    return differ;
}

static void write_differences(Page *page, const Grid *grid)
{
    g_autoptr(Table) table = table_new((unsigned)grid->kernels + 1);
    bool any = false;

    table_cell(table, STYLE_HEAD, "what differs");
    for (size_t kernel = 0; kernel < grid->kernels; kernel++) {
        table_cell(table, STYLE_HEAD, "%s", json_text(grid_at(grid, kernel, 0, 0), "kernel_name"));
    }
    for (size_t i = 0; i < grid->tests * grid->profiles; i++) {
        size_t profile = i % grid->profiles, test = i / grid->profiles;

        if (kernels_differ(grid, profile, test)) {
            table_cell(table, STYLE_PLAIN, "%s on %s",
                       json_text(grid_at(grid, 0, profile, test), "test"),
                       json_text(grid_at(grid, 0, profile, test), "fs"));
            for (size_t kernel = 0; kernel < grid->kernels; kernel++) {
                add_verdict(table, grid_at(grid, kernel, profile, test));
            }
            any = true;
        }
    }
    if (any) {
        page_table(page, table);
    } else {
        page_line(page, STYLE_PLAIN, "No verdict differs between the kernels.");
    }
    page_break(page);
}

static void write_legend(Page *page, const json_t *results)
{
    const char *separator = "Not ";
    PropertySet broken = 0;
    bool partial = false, any = false;
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        bool has_states = json_array_size(json_object_get(result, "states"));

        broken |= broken_set(result);
        any |= has_states;
        partial |= has_states && !json_flag(result, "exhaustive");
    }
    if (any) {
        page_line(page, STYLE_PLAIN, "(n): distinct states%s.",
                  partial ? "; +: not every image was covered" : ", of every image");
    }
    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        if (broken & PROPERTY_BIT(i)) {
            page_add(page, STYLE_PLAIN, "%s%s: %c", separator, properties[i].name,
                     properties[i].letter);
            separator = "; not ";
        }
    }
    if (broken) {
        page_line(page, STYLE_PLAIN, ". A capital is a finding; a small letter is none.");
    }
}

static void write_notes(Page *page, const json_t *results)
{
    g_autoptr(json_t) said = json_object();
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        const char *note = json_text(result, has_status(result, "skip") ? "reason" : "caveat");

        if (*note && !json_flag(said, note)) {
            page_line(page, STYLE_NOTE, "%s: %s.", has_status(result, "skip") ? "Skipped" : "Note",
                      note);
            json_object_set_new(said, note, json_true());
        }
    }
}

static void write_unjudged(Page *page, const json_t *results)
{
    g_autoptr(json_t) said = json_object();
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        details_write_unjudged(page, result, said);
    }
}

static void write_hasty_flushes(Page *page, const json_t *results)
{
    const json_t *result, *first = NULL;
    size_t index, others = 0;

    json_array_foreach(results, index, result) {
        if (json_array_size(json_object_get(json_object_get(result, "trace"), "hasty_flushes"))) {
            others += first != NULL;
            first = first ? first : result;
        }
    }
    if (first) {
        page_add(page, STYLE_NOTE,
                 "Note: a flush was submitted while an earlier write was in flight, in %s on %s",
                 json_text(first, "test"), json_text(first, "fs"));
        if (others) {
            page_add(page, STYLE_NOTE, " and %zu more", others);
        }
        page_line(page, STYLE_NOTE,
                  ". 'powercut show' marks it; with --reorder the drive lets it overtake.");
    }
}

void summary_write_totals(Page *page, const json_t *results)
{
    static const char *const statuses[][2] = {{"pass", "passed"},
                                              {"fail", "with findings"},
                                              {"skip", "skipped"},
                                              {"error", "with an error"}};
    const char *separator = "";
    const json_t *result;
    size_t index;

    for (size_t i = 0; i < G_N_ELEMENTS(statuses); i++) {
        size_t count = 0;

        json_array_foreach(results, index, result) {
            count += has_status(result, statuses[i][0]);
        }
        if (count || i < 2) {
            page_add(page, count && i % 2 ? STYLE_BAD : STYLE_PLAIN, "%s%zu %s", separator, count,
                     statuses[i][1]);
            separator = ", ";
        }
    }
    page_break(page);
}

void summary_write(Page *page, const json_t *results, bool verbose)
{
    Grid grid = grid_of(results);
    const json_t *result;
    size_t index;

    json_array_foreach(results, index, result) {
        if (json_array_size(json_object_get(result, "states")) &&
            (verbose || json_array_size(results) <= FEW_RESULTS || !has_status(result, "pass"))) {
            details_write(page, result, verbose);
        } else if (json_object_get(result, "outcomes")) {
            page_line(page, STYLE_HEAD, "%s on %s", json_text(result, "test"),
                      json_text(result, "fs"));
            details_write_outcomes(page, result);
            page_break(page);
        }
    }
    for (size_t kernel = 0; kernel < grid.kernels; kernel++) {
        write_matrix(page, &grid, kernel);
    }
    if (grid.kernels > 1) {
        write_differences(page, &grid);
    }
    write_legend(page, results);
    write_notes(page, results);
    write_unjudged(page, results);
    write_hasty_flushes(page, results);
    summary_write_totals(page, results);
}

static void add_counts(Page *page, json_t *counts)
{
    const char *name, *separator = "";
    json_t *value;

    json_object_foreach(counts, name, value) {
        if (json_is_number(value) || json_array_size(value)) {
            g_autofree char *words = g_strdelimit(g_strdup(name), "_", ' ');

            page_add(page, STYLE_PLAIN, "%s%s %s", separator, words,
                     count_text(json_is_number(value) ? json_number_value(value)
                                                      : (double)json_array_size(value))
                         .text);
            separator = ", ";
        }
    }
}

void summary_write_stage(Page *page, const json_t *records)
{
    const json_t *record;
    size_t index;

    json_array_foreach(records, index, record) {
        page_add(page, STYLE_PLAIN, "%s on %s: ", json_text(record, "test"),
                 json_text(record, "fs"));
        if (json_object_get(record, "skip")) {
            page_add(page, STYLE_PLAIN, "skipped, since %s", json_text(record, "skip"));
        } else if (json_object_get(record, "error")) {
            page_add(page, STYLE_BAD, "error");
        } else if (json_object_get(record, "images")) {
            page_add(page, STYLE_PLAIN, "crash images: ");
        }
        add_counts(page, json_object_get(record, "trace"));
        add_counts(page, json_object_get(record, "images"));
        page_break(page);
    }
}
