/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/plot.h"

#include "common/text.h"

#include <math.h>

enum {
    WIDTH = 900,
    HEIGHT = 240,
    LEFT = 50,
    TOP = 50,
    ROW = 16,
    PANEL = 290,
    TALL = 150,
    GAP = 60
};

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73",
                                      "#cc79a7", "#56b4e9", "#d55e00"};

static void add_text(GString *svg, double x, double y, const char *attributes, const char *text)
{
    g_autofree char *printable = text_printable(text, false);
    g_autofree char *escaped = g_markup_escape_text(printable, -1);

    g_string_append_printf(svg, "<text x=\"%.0f\" y=\"%.0f\" %s>%s</text>\n", x, y, attributes,
                           escaped);
}

/* One of a job's two: for its states, or for its findings. */
typedef struct {
    double x, y; /* of its origin */
    bool of_findings;
    int decades;
    size_t most;
} Panel;

static Discoveries found_by(const Panel *panel, const Comparison *row)
{
    return panel->of_findings ? row->findings_at : row->states_at;
}

/* The axis begins a little below 1, so that the first image has a step too. */
static double x_of(const Panel *panel, double images)
{
    return panel->x + (log10(MAX(images, 1)) + 0.2) * PANEL / (panel->decades + 0.2);
}

static double y_of(const Panel *panel, size_t count)
{
    return panel->y - (double)count * TALL / (double)panel->most;
}

static void add_axes(GString *svg, const Panel *panel)
{
    for (int decade = 0; decade <= panel->decades; decade++) {
        double x = x_of(panel, pow(10, decade));

        g_string_append_printf(svg, "<path d=\"M%.0f %.0fv-%d\" stroke=\"#ddd\"/>\n", x, panel->y,
                               TALL);
        add_text(svg, x, panel->y + ROW, "text-anchor=\"middle\"",
                 count_text(pow(10, decade)).text);
    }
    for (size_t count = 0; count <= panel->most; count += (panel->most + 4) / 5) {
        g_string_append_printf(svg, "<path d=\"M%.0f %.0fh%d\" stroke=\"#ddd\"/>\n", panel->x,
                               y_of(panel, count), PANEL);
        add_text(svg, panel->x - 6, y_of(panel, count) + 4, "text-anchor=\"end\"",
                 count_text((double)count).text);
    }
    add_text(svg, panel->x, panel->y - TALL - 10, "", panel->of_findings ? "findings" : "states");
    add_text(svg, panel->x + PANEL / 2.0, panel->y + 2 * ROW, "text-anchor=\"middle\"",
             "images examined");
}

/* Those of different algorithms lie a little apart, so that none hides another. */
static void add_curve(GString *svg, const Panel *panel, const Comparison *row, size_t algorithm)
{
    Discoveries found = found_by(panel, row);
    const char *colour = colours[algorithm % G_N_ELEMENTS(colours)];
    double end = x_of(panel, (double)row->images.examined), lift = 1.5 * (double)algorithm;

    g_string_append_printf(
        svg,
        "<path class=\"curve\" fill=\"none\" stroke-width=\"1.5\" stroke=\"%s\" d=\"M%.0f %.1f",
        colour, panel->x, panel->y - lift);
    for (size_t i = 0; i < found.count; i++) {
        g_string_append_printf(svg, "H%.1fV%.1f", x_of(panel, (double)found.at[i]),
                               y_of(panel, i + 1) - lift);
    }
    g_string_append_printf(svg,
                           "H%.1f\"/>\n<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\" fill=\"%s\"/>\n",
                           end, end, y_of(panel, found.count) - lift, colour);
}

static void add_panel(GString *svg, Panel panel, const Comparison *rows, size_t count, size_t seeds)
{
    for (size_t i = 0; i < count; i++) {
        panel.decades =
            MAX(panel.decades, (int)ceil(log10(MAX((double)rows[i].images.examined, 1))));
        panel.most = MAX(panel.most, found_by(&panel, &rows[i]).count);
    }
    add_axes(svg, &panel);
    for (size_t i = 0; i < count; i++) {
        if (rows[i].measured) {
            add_curve(svg, &panel, &rows[i], i / seeds);
        }
    }
}

static void add_job(GString *svg, double top, const Comparison *rows, size_t algorithms,
                    size_t seeds)
{
    g_autofree char *heading = g_strdup_printf("%s on %s, %s", rows->test, rows->fs, rows->model);

    add_text(svg, 10, top + 20, "font-weight=\"bold\"", heading);
    for (int side = 0; side < 2; side++) {
        add_panel(svg, (Panel){LEFT + side * (PANEL + GAP), top + TOP + TALL, side, 1, 1}, rows,
                  algorithms * seeds, seeds);
    }
    for (size_t i = 0; i < algorithms; i++) {
        const Comparison *row = &rows[i * seeds];
        g_autofree char *fill = g_strdup_printf("fill=\"%s\"", colours[i % G_N_ELEMENTS(colours)]),
                        *label = g_strconcat(row->algorithm,
                                             row->measured ? "" : ": over the budget", NULL);

        add_text(svg, LEFT + 2 * PANEL + 1.5 * GAP, top + TOP + (double)(i + 1) * ROW, fill, label);
    }
}

char *plot_comparison(Comparisons rows, size_t algorithms, size_t seeds)
{
    size_t jobs = rows.count / (algorithms * seeds);
    GString *svg = g_string_new(NULL);

    g_string_append_printf(svg,
                           "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
                           "font-family=\"sans-serif\" font-size=\"12\">\n"
                           "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
                           WIDTH, jobs * HEIGHT);
    for (size_t i = 0; i < jobs; i++) {
        add_job(svg, (double)i * HEIGHT, &rows.at[i * algorithms * seeds], algorithms, seeds);
    }
    return g_string_free(g_string_append(svg, "</svg>\n"), FALSE);
}
