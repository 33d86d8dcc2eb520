/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/plot.h"

#include "common/text.h"

#include <math.h>

enum { WIDTH = 900, LEFT = 100, RIGHT = 230, TOP = 64, ROW = 16, HEADING = 28, DECADE_LABEL = 54 };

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

/* The axis begins a little below 1, so that one image has a bar too. */
static double x_of(double images, int decades)
{
    return LEFT + (log10(MAX(images, 1)) + 0.2) * (WIDTH - LEFT - RIGHT) / (decades + 0.2);
}

static void add_axis(GString *svg, int decades, size_t height)
{
    add_text(svg, 10, 24, "font-size=\"15\" font-weight=\"bold\"",
             "Crash images examined, by algorithm (logarithmic)");
    for (int decade = 0; decade <= decades; decade++) {
        double x = x_of(pow(10, decade), decades);
        g_autofree char *label = g_strdup_printf("%.0f", pow(10, decade));

        g_string_append_printf(svg, "<path d=\"M%.0f %dV%zu\" stroke=\"#ddd\"/>\n", x, TOP - 4,
                               height - 8);
        add_text(svg, x, DECADE_LABEL, "text-anchor=\"middle\" fill=\"#555\"", label);
    }
}

static void add_bar(GString *svg, const Comparison *row, double y, int decades, const char *colour)
{
    double end = x_of((double)row->images.examined, decades);
    int missed = (int)row->missed, states = (int)row->states;
    g_autofree char *label = g_strdup_printf("%.0f: %d of %d states", (double)row->images.examined,
                                             states, states + missed);

    add_text(svg, LEFT - 6, y, "text-anchor=\"end\"", row->algorithm);
    if (row->note) {
        add_text(svg, LEFT, y, "fill=\"#555\"", "over the budget");
        return;
    }
    g_string_append_printf(svg,
                           "<rect x=\"%d\" y=\"%.0f\" width=\"%.0f\" height=\"%d\" fill=\"%s\"/>\n",
                           LEFT, y - ROW + 5, end - LEFT, ROW - 3, colour);
    add_text(svg, end + 6, y, missed ? "fill=\"#b00\" font-weight=\"bold\"" : "", label);
}

char *plot_comparison(Comparisons rows, size_t algorithms)
{
    size_t height = TOP + rows.count * ROW + rows.count / algorithms * HEADING + ROW;
    GString *svg = g_string_new(NULL);

    int decades = 1;
    double y = TOP;

    EACH(row, rows) {
        decades = MAX(decades, (int)ceil(log10(MAX((double)row->images.examined, 1))));
    }
    g_string_append_printf(svg,
                           "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
                           "font-family=\"sans-serif\" font-size=\"12\">\n"
                           "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
                           WIDTH, height);
    add_axis(svg, decades, height);
    EACH(row, rows) {
        size_t index = (size_t)(row - rows.at);

        if (index % algorithms == 0) {
            g_autofree char *heading =
                g_strdup_printf("%s on %s, %s", row->test, row->fs, row->model);

            add_text(svg, 10, (y += HEADING) - 2, "font-weight=\"bold\"", heading);
        }
        add_bar(svg, row, y += ROW, decades, colours[index % algorithms % G_N_ELEMENTS(colours)]);
    }
    return g_string_free(g_string_append(svg, "</svg>\n"), FALSE);
}
