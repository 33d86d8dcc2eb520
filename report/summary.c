/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/summary.h"

/* Up to this many results are all shown in detail; of more, those with findings. */
#define FEW_RESULTS 3

/* What the columns of the matrix share, and the least that each gets. */
#define MATRIX_WIDTH 84
#define MIN_CELL_WIDTH 26

static PropertySet found_set(const Result *result)
{
    PropertySet set = 0;

    EACH(finding, result->findings) {
        set |= PROPERTY_BIT(finding->property);
    }
    return set;
}

static const char *verdict_word(const Result *result)
{
    return result->status == STATUS_FAIL ? "FAIL" : status_names[result->status];
}

char *summary_cell(const Result *result)
{
    g_autofree char *found = details_property_list(found_set(result));
    GString *text = g_string_new(verdict_word(result));

    g_string_append_printf(text, *found ? " (%s)" : "%s", found);
    if (result->states.count) {
        g_string_append_printf(text, ", %s%zu state%s", result->exhaustive ? "" : "at least ",
                               result->states.count, plural((double)result->states.count));
    }
    return g_string_free(text, FALSE);
}

char *summary_unpromised(const Result *result)
{
    g_autofree char *names = details_property_list(result->properties.broken & ~found_set(result));
    /* What does not mount is one finding, whatever else it breaks. */
    bool is_certain = !(found_set(result) & PROPERTY_BIT(PROPERTY_MOUNTABLE)) &&
                      !result->unstable.count && !(result->leads.count && result->leads.at->known);

    return *names ? g_strdup_printf("%s: %s", is_certain ? details_harmless(result) : "also broken",
                                    names)
                  : g_strdup("");
}

/* "FAIL Da (3+)". */
static char *cell_in_letters(const Result *result)
{
    GString *text =
        g_string_append(g_string_new(verdict_word(result)), result->properties.broken ? " " : "");

    for (int i = -1; (i = g_bit_nth_lsf(result->properties.broken, i)) >= 0;) {
        g_string_append_c(text, found_set(result) & PROPERTY_BIT(i)
                                    ? properties[i].letter
                                    : g_ascii_tolower(properties[i].letter));
    }
    if (result->states.count) {
        g_string_append_printf(text, " (%zu%s)", result->states.count,
                               result->exhaustive ? "" : "+");
    }
    return g_string_free(text, FALSE);
}

/* Jobs are ordered by kernel, then profile, then test, and none is missing. */
typedef struct {
    Results results;
    size_t tests, profiles, kernels;
    bool letters;
} Grid;

static Grid grid_of(Results results, bool letters)
{
    g_autoptr(GHashTable) tests = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) profiles = g_hash_table_new(g_str_hash, g_str_equal);
    Grid grid = {results, .letters = letters};

    EACH(result, results) {
        grid.tests += g_hash_table_add(tests, (gpointer)result->test);
        grid.profiles += g_hash_table_add(profiles, (gpointer)result->fs);
    }
    grid.kernels = results.count / MAX(grid.tests * grid.profiles, 1);
    return grid;
}

static const Result *grid_at(const Grid *grid, size_t kernel, size_t profile, size_t test)
{
    return &grid->results.at[(kernel * grid->profiles + profile) * grid->tests + test];
}

static void add_verdict(Table *table, const Grid *grid, size_t columns, const Result *result)
{
    g_autofree char *cell = grid->letters ? cell_in_letters(result) : summary_cell(result);
    g_autofree char *more = summary_unpromised(result);

    table_cell(table,
               result->status == STATUS_PASS   ? STYLE_GOOD
               : result->status == STATUS_SKIP ? STYLE_PLAIN
                                               : STYLE_BAD,
               "%s", cell);
    table_wrap(table, grid->letters ? "" : more, MAX(MATRIX_WIDTH / columns, MIN_CELL_WIDTH));
}

static void write_matrix(Page *page, const Grid *grid, size_t kernel)
{
    g_autoptr(Table) table = table_new((unsigned)grid->profiles + 1);

    table_cell(table, STYLE_HEAD, "%s", kernel_label(&grid_at(grid, kernel, 0, 0)->kernel).text);
    for (size_t profile = 0; profile < grid->profiles; profile++) {
        table_cell(table, STYLE_HEAD, "%s", grid_at(grid, kernel, profile, 0)->fs);
    }
    for (size_t test = 0; test < grid->tests; test++) {
        table_cell(table, STYLE_PLAIN, "%s", grid_at(grid, kernel, 0, test)->test);
        for (size_t profile = 0; profile < grid->profiles; profile++) {
            add_verdict(table, grid, grid->profiles, grid_at(grid, kernel, profile, test));
        }
    }
    page_table(page, table);
    page_break(page);
}

static bool kernels_differ(const Grid *grid, size_t profile, size_t test)
{
    const Result *first = grid_at(grid, 0, profile, test);
    bool differ = false;

    for (size_t kernel = 1; kernel < grid->kernels; kernel++) {
        const Result *other = grid_at(grid, kernel, profile, test);

        differ |= first->status != other->status ||
                  first->properties.broken != other->properties.broken ||
                  found_set(first) != found_set(other);
    }
    return differ;
}

static void write_differences(Page *page, const Grid *grid)
{
    g_autoptr(Table) table = table_new((unsigned)grid->kernels + 1);
    bool any = false;

    table_cell(table, STYLE_HEAD, "what differs");
    for (size_t kernel = 0; kernel < grid->kernels; kernel++) {
        table_cell(table, STYLE_HEAD, "%s",
                   kernel_label(&grid_at(grid, kernel, 0, 0)->kernel).text);
    }
    for (size_t i = 0; i < grid->tests * grid->profiles; i++) {
        size_t profile = i % grid->profiles, test = i / grid->profiles;

        if (kernels_differ(grid, profile, test)) {
            table_cell(table, STYLE_PLAIN, "%s on %s", grid_at(grid, 0, profile, test)->test,
                       grid_at(grid, 0, profile, test)->fs);
            for (size_t kernel = 0; kernel < grid->kernels; kernel++) {
                add_verdict(table, grid, grid->kernels, grid_at(grid, kernel, profile, test));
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

static void write_legend(Page *page, Results results, bool letters)
{
    const char *separator = "Not ";
    PropertySet broken = 0;
    bool partial = false, any = false;

    EACH(result, results) {
        broken |= letters ? result->properties.broken : 0;
        any |= result->states.count;
        partial |= result->states.count && !result->exhaustive;
    }
    if (letters && any) {
        page_line(page, STYLE_PLAIN, "(n): distinct states%s.",
                  partial ? "; +: not every image was covered" : ", of every image");
    } else if (partial) {
        page_line(page, STYLE_PLAIN, "\"at least\": not every image was covered.");
    }
    for (int i = -1; (i = g_bit_nth_lsf(broken, i)) >= 0; separator = "; not ") {
        page_add(page, STYLE_PLAIN, "%s%s: %c", separator, property_names[i], properties[i].letter);
    }
    if (broken) {
        page_line(page, STYLE_PLAIN, ". A capital is a finding; a small letter is none.");
    }
}

static void write_notes(Page *page, Results results)
{
    g_autoptr(Arena) arena = arena_new();
    Texts said = {0};

    EACH(result, results) {
        const char *note = result->status == STATUS_SKIP ? result->reason : result->caveat;

        if (note && texts_add_new(arena, &said, note)) {
            page_line(page, STYLE_NOTE, "%s: %s.",
                      result->status == STATUS_SKIP ? "Skipped" : "Note", note);
        }
    }
    EACH(result, results) {
        EACH(loss, result->losses) {
            page_line(page, STYLE_BAD, "Lost, though nothing promised it (%s on %s): %s.",
                      result->test, result->fs, *loss);
        }
    }
    details_write_unjudged(page, results);
}

static void write_hasty_flushes(Page *page, Results results)
{
    const Result *first = NULL;
    size_t others = 0;

    EACH(result, results) {
        if (result->trace.hasty_flushes.count && !result->reorderings) {
            others += first != NULL;
            first = first ? first : result;
        }
    }
    if (first) {
        page_add(page, STYLE_NOTE,
                 "Note: a flush was submitted while an earlier write was in flight, in %s on %s",
                 first->test, first->fs);
        if (others) {
            page_add(page, STYLE_NOTE, " and %zu more", others);
        }
        page_line(page, STYLE_NOTE,
                  ". 'powercut show' marks it; with --reorder the drive lets it overtake.");
    }
}

void summary_write_totals(Page *page, Results results)
{
    static const char *const words[] = {"passed", "with findings", "skipped", "with an error"};
    size_t counts[G_N_ELEMENTS(words)] = {0};

    EACH(result, results) {
        counts[result->status]++;
    }
    for (Status i = 0; i <= STATUS_ERROR; i++) {
        if (counts[i] || i <= STATUS_FAIL) {
            page_add(page,
                     counts[i] && (i == STATUS_FAIL || i == STATUS_ERROR) ? STYLE_BAD : STYLE_PLAIN,
                     "%s%zu %s", i ? ", " : "", counts[i], words[i]);
        }
    }
    page_break(page);
}

void summary_write(Page *page, Results results, const View *view)
{
    Grid grid = grid_of(results, view->verbose);

    EACH(result, results) {
        if (result->states.count &&
            (view->verbose || results.count <= FEW_RESULTS || result->status != STATUS_PASS)) {
            details_write(page, result, view);
        } else if (result->outcomes.count) {
            page_line(page, STYLE_HEAD, "%s on %s", result->test, result->fs);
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
    write_legend(page, results, view->verbose);
    write_notes(page, results);
    write_hasty_flushes(page, results);
    summary_write_totals(page, results);
}

/* Leaves out one that is 0. */
static void add_count(Page *page, const char *name, double count)
{
    if (count) {
        page_add(page, STYLE_PLAIN, "%s %s %s", g_str_has_suffix(page->text->str, ":") ? "" : ",",
                 name, count_text(count).text);
    }
}

void summary_write_stage(Page *page, Standings standings)
{
    EACH(standing, standings) {
        const Records *records = &standing->records;
        const Ending *ending = &records->endings[standing->stage];
        const TraceCounts *trace = &records->recording.counts;
        const ImageCounts *images =
            standing->stage == STAGE_TEST ? &records->examined.images : &records->selection.images;

        page_add(page, STYLE_PLAIN, "%s on %s: ", standing->job->test->name,
                 standing->job->profile->name);
        if (ending->skip) {
            page_add(page, STYLE_PLAIN, "skipped, since %s", ending->skip);
        } else if (ending->error) {
            page_add(page, STYLE_BAD, "error");
        } else if (standing->stage == STAGE_TRACE) {
            page_add(page, STYLE_PLAIN, "writes %u, flushes %u, checkpoints %u, syncs %u",
                     trace->writes, trace->flushes, trace->checkpoints, trace->syncs);
            add_count(page, "hasty flushes", (double)trace->hasty_flushes.count);
        } else {
            page_add(page, STYLE_PLAIN, "crash images:");
            add_count(page, "possible", images->possible);
            add_count(page, "distinct", images->distinct);
            add_count(page, "examined", (double)images->examined);
            add_count(page, "nominal", images->nominal);
        }
        page_break(page);
    }
}
