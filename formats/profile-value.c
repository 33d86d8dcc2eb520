/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/profile-value.h"

#define QUOTED "(?|\"((?:[^\"\\\\]|\\\\.)*)\"|'([^']*)')"

static char *replace(const char *text, const char *pattern, const char *replacement)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, NULL);

    return g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);
}

/* Any text is a pattern, so only a quoted one can have a comment. */
static char *pattern_value(const char *text, GError **error)
{
    char *value = replace(text, "^" QUOTED "(?:\\s+#.*)?$", "\\1");

    if (g_str_equal(value, text) && g_regex_match_simple("(^|\\s)#\\s", text, 0, 0)) {
        g_clear_pointer(&value, g_free);
        fail_input(error, "this '#' may begin a comment or be part of the pattern; put the pattern "
                          "in quotes, with any comment after them");
    }
    return value;
}

char *profile_value(const char *text, Syntax syntax, GError **error)
{
    if (syntax == SYNTAX_PATTERN) {
        return pattern_value(text, error);
    }

    g_autofree char *bare =
        replace(text, "(?:\\\\.|(?<!\\w)" QUOTED ")(*SKIP)(*FAIL)|(?:^|\\s+)#.*", "");
    if (syntax == SYNTAX_COMMAND) {
        return g_regex_match_simple("^" QUOTED "$", bare, 0, 0) ? g_shell_unquote(bare, NULL)
                                                                : g_steal_pointer(&bare);
    }
    return replace(bare, "(?<![^\\s,])" QUOTED "(?![^\\s,])|=" QUOTED "(*SKIP)(*FAIL)", "\\1");
}
