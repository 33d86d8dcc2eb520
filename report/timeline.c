#include "report/timeline.h"

#include "report/details.h"
#include "report/explanation.h"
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

static bool lists(const json_t *writes, const json_t *write)
{
    const json_t *item;
    size_t index;

    json_array_foreach(writes, index, item) {
        if (json_int(item, "write") == json_int(write, "write")) {
            return true;
        }
    }
    return false;
}

static void draw_writes(Canvas *canvas, const json_t *writes, const json_t *explanation)
{
    const json_t *write;
    size_t index;

    json_array_foreach(writes, index, write) {
        const char *role = lists(json_object_get(explanation, "lost"), write)   ? "lost"
                           : lists(json_object_get(explanation, "kept"), write) ? "kept"
                                                                                : "";
        double height =
            json_array_size(writes) <= MAX_ROWS || *role
                ? ROW
                : MAX((double)ROW * MAX_ROWS / 2 / (double)json_array_size(writes), 1.5);
        g_autoptr(GString) label = g_string_new(NULL);

        g_string_printf(label, "%3d%s%s%s: ", (int)json_int(write, "write"),
                        json_flag(write, "fua") ? " FUA" : "", *role ? " " : "", role);
        explanation_append_place(label, write);
        if (height == ROW) {
            draw_label(canvas, role, label->str);
        }
        draw_bar(canvas,
                 *role                     ? role
                 : json_flag(write, "fua") ? "fua"
                                           : "write",
                 json_number(write, "submitted"),
                 json_object_get(write, "durable") ? json_number(write, "durable")
                                                   : canvas->end + 1,
                 height, label->str);
        canvas->y += height;
    }
}

static void draw_states(Canvas *canvas, const json_t *result)
{
    const json_t *state, *crash;
    size_t i, j;

    json_array_foreach(json_object_get(result, "states"), i, state) {
        bool bad = details_has_finding(result, state),
             other = g_str_equal(json_text(state, "role"), "other");
        g_autofree char *label =
            g_strdup_printf("state %s%s%s%s", json_text(state, "id"), other ? "" : ", ",
                            other ? "" : json_text(state, "role"), bad ? ", with a finding" : "");

        if (i < MAX_STATES || bad) {
            draw_label(canvas, bad ? "lost" : "", label);
            json_array_foreach(json_object_get(state, "crashes"), j, crash) {
                const json_t *instants = json_object_get(crash, "instants");

                draw_bar(canvas,
                         bad     ? "lost"
                         : other ? "other"
                                 : "good",
                         json_number_value(json_array_get(instants, 0)),
                         json_number_value(json_array_get(instants, 1)) + 1, ROW, label);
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

static void draw_marks(const Canvas *canvas, const json_t *timeline)
{
    double free_from[2] = {0, 0};
    const json_t *item;
    size_t index;

    json_array_foreach(json_object_get(timeline, "flushes"), index, item) {
        draw_mark(canvas, "flush", json_number_value(item), "flush", TOP - 8, &free_from[0]);
    }
    json_array_foreach(json_object_get(timeline, "checkpoints"), index, item) {
        /* A program's own sync call has the number 0. A stored timeline may have no numbers. */
        size_t number =
            json_object_get(item, "number") ? (size_t)json_int(item, "number") : index + 1;
        g_autofree char *name =
            number ? g_strdup_printf("checkpoint %zu", number) : g_strdup("sync");
        g_autofree char *label = g_strdup_printf(json_int(item, "line") ? "%s, line %d" : "%s",
                                                 name, (int)json_int(item, "line"));

        draw_mark(canvas, "checkpoint", json_number(item, "at"), label, TOP - 22, &free_from[1]);
    }
}

void timeline_append(GString *html, const json_t *result, const json_t *finding)
{
    const json_t *timeline = json_object_get(result, "timeline"),
                 *writes = json_object_get(timeline, "writes");
    g_autoptr(GString) body = g_string_new(NULL);
    Canvas canvas = {body, json_number(timeline, "start"), json_number(timeline, "end"), TOP};

    if (!timeline) {
        return;
    }
    draw_writes(&canvas, writes, json_object_get(finding, "explanation"));
    canvas.y += ROW / 2.0;
    draw_states(&canvas, result);
    draw_marks(&canvas, timeline);
    g_string_append_printf(
        html, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"timeline\">%s</svg>\n", WIDTH,
        canvas.y + 4, body->str);
    g_string_append(html, "<p class=\"note\">A write's bar runs from its submission until it is "
                          "durable: meanwhile a power cut may keep it or lose it. "
                          "A state's bar shows when a cut can lead to it.");
    if (json_number(timeline, "write_count") > (double)json_array_size(writes)) {
        g_string_append_printf(html, " Only the first %zu of %.0f writes are drawn.",
                               json_array_size(writes), json_number(timeline, "write_count"));
    }
    if (*json_text(timeline, "note")) {
        markup_printf(html, " Here %s.", json_text(timeline, "note"));
    }
    g_string_append(html, "</p>\n");
}
