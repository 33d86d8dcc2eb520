#include "report/coverage.h"

#include "imagegen/algorithm.h"
#include "report/details.h"

#include <inttypes.h>

static bool is_exhaustive(const json_t *object, const char *key)
{
    return g_str_equal(json_text(object, key), coverage_names[COVERAGE_EXHAUSTIVE]);
}

/* What the guarantee @name covers, where a @unit lands as a whole. */
static void append_guarantee(GString *text, const char *name, const char *unit)
{
    for (Coverage i = 0; i < COVERAGE_COUNT; i++) {
        if (g_str_equal(coverage_names[i], name)) {
            g_autoptr(GString) words = g_string_new(coverage_texts[i]);

            g_string_replace(words, "write", unit, 0);
            g_string_append(text, words->str);
        }
    }
}

static json_t *describe_pass(const char *guarantee, int64_t examined, const char *unit)
{
    g_autoptr(GString) text = g_string_new(NULL);

    append_guarantee(text, guarantee, unit);
    return json_pack("{ss sI ss}", "guarantee", guarantee, "examined", (json_int_t)examined, "text",
                     text->str);
}

static void append_parts(GString *text, const json_t *torn)
{
    int64_t data = json_int(torn, "file_data"), large = json_int(torn, "too_large");

    if (json_int(torn, "writes") > data) {
        append_guarantee(text, json_text(torn, "structure"), "block");
        g_string_append(text, data ? ", while file data lands whole; " : "");
    }
    if (data) {
        g_string_append_printf(
            text, "of %" PRId64 " write%s of file data, %s", data, plural((double)data),
            json_flag(torn, "data_sampled") ? "only either half and every other block"
                                            : "a sample at most");
    }
    if (large) {
        g_string_append_printf(text, "; but %" PRId64 " write%s stayed whole, for their size",
                               large, plural((double)large));
    }
}

static json_t *describe_blocks(json_t *torn)
{
    g_autoptr(GString) text = g_string_new(NULL);
    json_t *described = json_copy(torn);

    if (!json_int(torn, "writes")) {
        g_string_append(text, "a crash can tear no write of this trace");
    } else if (is_exhaustive(torn, "guarantee")) {
        append_guarantee(text, json_text(torn, "guarantee"), "block");
    } else if (!json_int(torn, "examined") && !json_flag(torn, "data_sampled") &&
               g_str_equal(json_text(torn, "structure"), coverage_names[COVERAGE_NONE])) {
        g_string_append(text, "none, since whole writes took the budget");
    } else {
        append_parts(text, torn);
    }
    json_object_set_new(described, "text", json_string(text->str));
    return described;
}

/* @examined is the test stage's record, or a result from before there was a "coverage". */
static json_t *describe(const json_t *examined, const json_t *plan)
{
    const char *guarantee = json_text(examined, "guarantee");
    int64_t count = json_int(json_object_get(examined, "images"), "examined");
    json_t *torn = json_object_get(examined, "torn");
    bool in_pieces = !torn && json_int(plan, "torn");
    json_t *whole =
        in_pieces
            ? describe_pass(is_exhaustive(examined, "guarantee") ? guarantee
                                                                 : coverage_names[COVERAGE_NONE],
                            0, "write")
            : describe_pass(guarantee, count - json_int(torn, "examined"), "write");
    json_t *pieces =
        torn        ? describe_blocks(torn)
        : in_pieces ? describe_pass(guarantee, count, "piece")
                    : json_pack("{ss si ss}", "guarantee", coverage_names[COVERAGE_NONE],
                                "examined", 0, "text", "none, since each write lands whole here");

    json_object_update_missing_new(pieces,
                                   json_pack("{sI}", "size", (json_int_t)json_int(plan, "torn")));
    return json_pack("{so so}", "whole", whole, "torn", pieces);
}

const char *coverage_guarantee(const json_t *examined)
{
    const json_t *torn = json_object_get(examined, "torn");

    return torn && is_exhaustive(examined, "guarantee") && !is_exhaustive(torn, "guarantee")
               ? coverage_names[COVERAGE_EXHAUSTIVE - 1]
               : json_text(examined, "guarantee");
}

void coverage_add(json_t *result, const json_t *examined)
{
    json_t *plan = json_object_get(result, "plan");

    json_object_set(plan, "torn", json_object_get(json_object_get(examined, "torn"), "size"));
    json_object_set_new(result, "guarantee", json_string(coverage_guarantee(examined)));
    json_object_set_new(result, "exhaustive", json_boolean(is_exhaustive(result, "guarantee")));
    json_object_set_new(result, "coverage", describe(examined, plan));
}

void coverage_write(Page *page, const json_t *result)
{
    const json_t *plan = json_object_get(result, "plan");
    g_autoptr(json_t) coverage = json_object_get(result, "coverage")
                                     ? json_incref(json_object_get(result, "coverage"))
                                     : describe(result, plan);
    const json_t *whole = json_object_get(coverage, "whole"),
                 *torn = json_object_get(coverage, "torn");
    bool in_part = is_exhaustive(whole, "guarantee") && !json_flag(result, "exhaustive");
    Style style = json_flag(result, "exhaustive") ? STYLE_PLAIN : STYLE_NOTE;

    page_line(page, style, "  covered (%s): %severy image%s",
              in_part ? "in part" : json_text(result, "guarantee"),
              json_flag(result, "exhaustive") ? "" : "not ",
              g_str_equal(json_text(plan, "crash-points"), "all") ? "" : ", at checkpoints only");
    page_line(page, style, "      whole writes: %s", json_text(whole, "text"));
    page_add(page, style, "      torn writes");
    if (json_int(torn, "size")) {
        page_add(page, style, ", at each %" PRId64 " bytes", json_int(torn, "size"));
    }
    page_line(page, style, ": %s", json_text(torn, "text"));
}
