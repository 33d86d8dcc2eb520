/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/timeline.h"

#include "explainer/wording.h"
#include "report/details.h"
#include "report/markup.h"

#define WIDTH 1040
#define LABELS 360
#define RIGHT 16
#define TOP 34
#define ROW 16
#define MAX_LABEL 56
#define MAX_ROWS 48 /* more writes than this are drawn thin, without labels */
#define MAX_STATES 24

typedef struct {
    GString *html;
    double start, end;
    double y;
} Canvas;

static double x_of(const Canvas *canvas, double instant)
{
    return LABELS +
           (WIDTH - LABELS - RIGHT) * (instant - canvas->start) / (canvas->end + 1 - canvas->start);
}

static void draw_label(const Canvas *canvas, const char *class, const char *text)
{
    g_autofree char *cut = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), MAX_LABEL));

    markup_printf(canvas->html, "<text class=\"%s\" x=\"0\" y=\"%.1f\">%s%s</text>", class,
                  canvas->y + ROW - 4, cut, strlen(cut) < strlen(text) ? "…" : "");
}

static void draw_bar(const Canvas *canvas, const char *class, double from, double to, double height,
                     const char *title)
{
    markup_printf(canvas->html,
                  "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" "
                  "height=\"%.1f\"><title>%s</title></rect>",
                  class, x_of(canvas, from), canvas->y + height / 6,
                  MAX(x_of(canvas, to) - x_of(canvas, from), 2), height * 2 / 3, title);
}

static void draw_writes(Canvas *canvas, Writes writes, const Explanation *explanation)
{
    EACH(write, writes) {
        const char *role = !explanation                            ? ""
                           : writes_have(explanation->lost, write) ? "lost"
                           : writes_have(explanation->kept, write) ? "kept"
                                                                   : "";
        double height = writes.count <= MAX_ROWS || *role
                            ? ROW
                            : MAX((double)ROW * MAX_ROWS / 2 / (double)writes.count, 1.5);
        g_autoptr(GString) label = g_string_new(NULL);

        g_string_printf(label, "%3u%s%s%s: ", write->id, write->fua ? " FUA" : "", *role ? " " : "",
                        role);
        explanation_append_place(label, write);
        if (height == ROW) {
            draw_label(canvas, role, label->str);
        }
        draw_bar(canvas,
                 *role        ? role
                 : write->fua ? "fua"
                              : "write",
                 write->submitted, write->durable ? write->durable : canvas->end + 1, height,
                 label->str);
        canvas->y += height;
    }
}

static void draw_states(Canvas *canvas, const Result *result)
{
    EACH(state, result->states) {
        bool bad = details_has_finding(result, state), other = state->role == ROLE_OTHER;
        g_autofree char *label =
            g_strdup_printf("state %s%s%s%s", state->id, other ? "" : ", ",
                            other ? "" : role_names[state->role], bad ? ", with a finding" : "");

        if (state - result->states.at < MAX_STATES || bad) {
            draw_label(canvas, bad ? "lost" : "", label);
            EACH(crash, state->crashes) {
                draw_bar(canvas,
                         bad     ? "lost"
                         : other ? "other"
                                 : "good",
                         crash->instants[0], crash->instants[1] + 1.0, ROW, label);
            }
            canvas->y += ROW;
        }
    }
}

/* A label that would run into the one before it is left out. */
static void draw_mark(const Canvas *canvas, const char *class, double instant, const char *label,
                      int baseline, double *free_from)
{
    double x = x_of(canvas, instant), width = 6.5 * (double)strlen(label);

    markup_printf(
        canvas->html,
        "<line class=\"%s\" x1=\"%.1f\" x2=\"%.1f\" y1=\"%d\" y2=\"%.1f\"><title>%s</title></line>",
        class, x, x, baseline + 3, canvas->y, label);
    if (x - width >= *free_from) {
        markup_printf(canvas->html,
                      "<text class=\"%s\" x=\"%.1f\" y=\"%d\" text-anchor=\"end\">%s</text>", class,
                      x + 4, baseline, label);
        *free_from = x + 8;
    }
}

static void draw_marks(const Canvas *canvas, const Timeline *timeline)
{
    double free_from[2] = {0, 0};

    EACH(flush, timeline->flushes) {
        draw_mark(canvas, "flush", *flush, "flush", TOP - 8, &free_from[0]);
    }
    EACH(mark, timeline->checkpoints) {
        g_autofree char *name =
            mark->number ? g_strdup_printf("checkpoint %u", mark->number) : g_strdup("sync");
        g_autofree char *label =
            g_strdup_printf(mark->line ? "%s, line %u" : "%s", name, mark->line);

        draw_mark(canvas, "checkpoint", mark->at, label, TOP - 22, &free_from[1]);
    }
}

void timeline_append(GString *html, const Result *result)
{
    const Timeline *timeline = result->timeline;

    if (!timeline) {
        return;
    }
    g_autoptr(GString) body = g_string_new(NULL);
    Canvas canvas = {body, timeline->start, timeline->end, TOP};
    draw_writes(&canvas, timeline->writes,
                result->findings.count && !result->findings.at->crash.branch
                    ? result->findings.at->explanation
                    : NULL);
    canvas.y += ROW / 2.0;
    draw_states(&canvas, result);
    draw_marks(&canvas, timeline);
    g_string_append_printf(
        html, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"timeline\">%s</svg>\n", WIDTH,
        canvas.y + 4, body->str);
    g_string_append(html, "<p class=\"note\">A write's bar runs from its submission until it is "
                          "durable: meanwhile a power cut may keep it or lose it. "
                          "A state's bar shows when a cut can lead to it.");
    if (timeline->write_count > timeline->writes.count) {
        g_string_append_printf(html, " Only the first %zu of %u writes are drawn.",
                               timeline->writes.count, timeline->write_count);
    }
    if (timeline->note) {
        markup_printf(html, " Here %s.", timeline->note);
    }
    g_string_append(html, "</p>\n");
}
