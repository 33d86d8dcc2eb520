/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/profile-value.h"

#define QUOTED "(?|\"((?:[^\"\\\\]|\\\\.)*)\"|'([^']*)')"

/* Returns the first group of @pattern in @text, or NULL. */
static char *group_of(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    return g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

/* As in a shell, a comment begins with a word that begins with '#', outside quotes. */
static char *without_comment(const char *text, bool is_shell)
{
    char quote = '\0';
    bool in_word = false;
    const char *at;

    for (at = text; *at && (quote || in_word || *at != '#'); at++) {
        bool may_open = is_shell || at == text || strchr(" \t,=", at[-1]);

        in_word = !g_ascii_isspace(*at);
        if (is_shell && *at == '\\' && quote != '\'' && at[1]) {
            at++;
        } else if (*at == quote) {
            quote = '\0';
        } else if (!quote && may_open && (*at == '"' || *at == '\'') && strchr(at + 1, *at)) {
            quote = *at;
        }
    }
    return g_strchomp(g_strndup(text, (size_t)(at - text)));
}

/*
 * One quoted word is a valid command, the path of a program; and a valid list of arguments. It is
 * taken apart unless it looks like that: a path and no placeholder; or no option, or --name=value.
 */
static char *shell_value(const char *text, Syntax syntax)
{
    g_autofree char *bare = without_comment(text, true);
    g_autofree char *quoted = group_of("^" QUOTED "$", bare);
    g_autofree char *inner = quoted ? g_shell_unquote(bare, NULL) : NULL;
    const char *one_word =
        syntax == SYNTAX_COMMAND ? "^\\S*/(?!.*(\\{|\\s-))" : "^([^-]|\\S*=(?!.*\\s-))";

    return inner && !g_regex_match_simple(one_word, inner, 0, 0) &&
                   (!*inner || g_shell_parse_argv(inner, NULL, NULL, NULL))
               ? g_steal_pointer(&inner)
               : g_steal_pointer(&bare);
}

/* Quotes go from around the whole list, or from its items. A quoted path may hold blanks. */
static char *list_value(const char *text, const char *folder)
{
    g_autofree char *bare = without_comment(text, false);
    g_autoptr(GRegex) regex = g_regex_new(
        "(?:^|[\\s,])\\K" QUOTED "(?=$|[\\s,])|[^\\s,]*=" QUOTED "(*SKIP)(*FAIL)", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    GString *value = g_string_new(NULL);
    int done = 0, start, end;

    for (g_regex_match(regex, bare, 0, &match);
         g_match_info_matches(match) && g_match_info_fetch_pos(match, 0, &start, &end);
         g_match_info_next(match, NULL)) {
        g_autofree char *item = g_match_info_fetch(match, 1);
        g_autofree char *path = folder ? g_canonicalize_filename(item, folder) : NULL;

        g_string_append_len(value, bare + done, start - done);
        if (path && g_file_test(path, G_FILE_TEST_EXISTS)) {
            g_string_append_uri_escaped(value, item, "/+", TRUE);
        } else {
            g_string_append(value, item);
        }
        done = end;
    }
    return g_string_free(g_string_append(value, bare + done), FALSE);
}

/*
 * Any text is a pattern, so "inode #\d+" and "inode # is bad" stay whole. A comment is "# " and
 * words with no operator, after a wide gap or after an operator; or any that follows a quoted
 * pattern.
 */
static char *pattern_value(const char *text, bool *doubtful)
{
    g_autofree char *quoted = group_of("^" QUOTED "(?:\\s+#.*)?$", text);
    g_autofree char *before = group_of(
        "^(.*?[^\\s\\\\])(?:\\s{2,}|\\t|(?<=[$)\\]+*?]) )#(?:\\s[^\\\\[\\]*+|^${}]*)?$", text);
    g_autoptr(GRegex) shorter = before ? g_regex_new(before, 0, 0, NULL) : NULL;
    g_autoptr(GRegex) inner = quoted ? g_regex_new(quoted, 0, 0, NULL) : NULL;

    /* One that would match everything without its quotes is about quotes. */
    if (inner && (!*quoted || !g_regex_match(inner, "", 0, NULL))) {
        return g_steal_pointer(&quoted);
    }
    *doubtful = !shorter && g_regex_match_simple("(^|\\s)#\\s*[[:alpha:]]", text, 0, 0);
    return shorter ? g_steal_pointer(&before) : g_strdup(text);
}

char *profile_value(const char *text, Syntax syntax, const char *folder, bool *doubtful)
{
    *doubtful = false;
    switch (syntax) {
    case SYNTAX_PATTERN:
        return pattern_value(text, doubtful);
    case SYNTAX_COMMAND:
    case SYNTAX_ARGUMENTS:
        return shell_value(text, syntax);
    default:
        return list_value(text, syntax == SYNTAX_PATHS ? folder : NULL);
    }
}
