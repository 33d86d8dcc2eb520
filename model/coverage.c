/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/coverage.h"

#include "common/text.h"

const char *const coverage_names[] = {"none",  "prefixes", "each-dropped", "each-alone",
                                      "pairs", "triples",  "exhaustive",   NULL};

static const char *const coverage_texts[] = {
    "a sample, with no guarantee",
    "every prefix of the writes",
    "every prefix, and every single write dropped",
    "every prefix, and every single write dropped or alone",
    "every prefix, every single write dropped or alone, and every combination of any 2 writes",
    "every prefix, every single write dropped or alone, and every combination of any 3 writes",
    "every image",
};

/* What @coverage covers, where a @unit lands as a whole. */
static const char *in_words(Arena *arena, Coverage coverage, const char *unit)
{
    GString *words = g_string_new(coverage_texts[coverage]);

    g_string_replace(words, "write", unit, 0);
    return arena_take(arena, g_string_free(words, FALSE));
}

static const char *describe_blocks(Arena *arena, const Tears *tears)
{
    if (!tears->writes) {
        return "a crash can tear no write of this trace";
    }
    if (tears->coverage == COVERAGE_EXHAUSTIVE) {
        return coverage_texts[COVERAGE_EXHAUSTIVE];
    }
    if (!tears->examined && !tears->data_sampled && tears->structure == COVERAGE_NONE) {
        return "none, since whole writes took the budget";
    }
    GString *text = g_string_new(NULL);
    if (tears->writes > tears->file_data) {
        g_string_printf(text, "%s%s", in_words(arena, tears->structure, "block"),
                        tears->file_data ? ", while file data lands whole; " : "");
    }
    if (tears->file_data) {
        g_string_append_printf(
            text, "of %u write%s of file data, %s", tears->file_data, plural(tears->file_data),
            tears->data_sampled ? "only either half and every other block" : "a sample at most");
    }
    if (tears->too_large) {
        g_string_append_printf(text, "; but %u write%s stayed whole, for their size",
                               tears->too_large, plural(tears->too_large));
    }
    return arena_take(arena, g_string_free(text, FALSE));
}

static CoveredPart describe_pass(Arena *arena, Coverage coverage, uint64_t examined,
                                 uint64_t pieces)
{
    return (CoveredPart){in_words(arena, coverage, pieces ? "piece" : "write"),
                         false,
                         {.size = pieces, .examined = examined, .coverage = coverage}};
}

Covered coverage_describe(Arena *arena, Coverage coverage, uint64_t examined, const Tears *tears,
                          uint64_t pieces)
{
    if (tears) {
        return (Covered){describe_pass(arena, coverage, examined - tears->examined, 0),
                         {describe_blocks(arena, tears), true, *tears}};
    }
    if (pieces) {
        return (Covered){
            describe_pass(arena, coverage == COVERAGE_EXHAUSTIVE ? coverage : COVERAGE_NONE, 0, 0),
            describe_pass(arena, coverage, examined, pieces)};
    }
    return (Covered){describe_pass(arena, coverage, examined, 0),
                     {.text = "none, since each write lands whole here"}};
}

Coverage coverage_overall(Coverage coverage, const Tears *tears)
{
    return tears && tears->coverage != COVERAGE_EXHAUSTIVE ? MIN(coverage, COVERAGE_EXHAUSTIVE - 1)
                                                           : coverage;
}
