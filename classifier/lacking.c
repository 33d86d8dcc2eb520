/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/lacking.h"

#include "common/text.h"
#include "protocol/agent.h"

/* A name with a slash, or one that is not in the test, may come from the disk. */
#define NOT_FOUND "^\\S*" GUEST_DRIVER_LINE "(\\d+): ([^\\s/:]+): not found$"

typedef struct {
    const char *line, *program;
} Lack;

static Lack first_lack(Arena *arena, const TestCase *test, States states)
{
    g_autoptr(GRegex) pattern = g_regex_new(NOT_FOUND, G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);

    EACH(state, states) {
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(pattern, or_empty(state->logs.of[STEP_CHECK]), 0, &match)) {
            Lack lack = {arena_take(arena, g_match_info_fetch(match, 1)),
                         arena_take(arena, g_match_info_fetch(match, 2))};

            if (strstr(test->script, lack.program)) {
                return lack;
            }
        }
    }
    return (Lack){NULL};
}

static bool passes_anywhere(States states)
{
    EACH(state, states) {
        if (state->tree.count && !(state->broken & PROPERTY_BIT(PROPERTY_CHECK))) {
            return true;
        }
    }
    return false;
}

const char *lacking_program(Arena *arena, const TestCase *test, Result *result)
{
    Lack lack = test->has_check ? first_lack(arena, test, result->states) : (Lack){NULL};
    Findings others = {0};

    if (!lack.program) {
        return NULL;
    }
    /* A test that sets its own PATH may look for programs on the disk. */
    if (passes_anywhere(result->states) || strstr(test->script, "PATH=")) {
        LIST_ADD(arena, result->unjudged,
                 arena_printf(arena, "what %s:%s asks of '%s', which was not found", test->path,
                              lack.line, lack.program));
        return NULL;
    }
    EACH(finding, result->findings) {
        if (finding->property != PROPERTY_CHECK) {
            LIST_ADD(arena, others, *finding);
        }
    }
    result->findings = others;
    return arena_printf(
        arena,
        "%s:%s: check cannot run: %s: not found; correct the name, or list it in '# programs:'",
        test->path, lack.line, lack.program);
}
