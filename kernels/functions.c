/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/functions.h"

#include "common/file.h"
#include "common/text.h"

/* Returns the name of the function that a line at the left margin may begin, or NULL. */
static const char *name_in(Arena *arena, const char *line)
{
    const char *end = strchr(line, '('), *start = end;

    if (!end || (!g_ascii_isalpha(*line) && *line != '_') || g_str_has_suffix(line, ";")) {
        return NULL;
    }
    while (start > line && (g_ascii_isalnum(start[-1]) || start[-1] == '_')) {
        start--;
    }
    return start < end ? arena_take(arena, g_strndup(start, (size_t)(end - start))) : NULL;
}

/* Returns the function that the text is in after @line, if it was in @current. */
static const char *follow(Arena *arena, const char *line, const char *current)
{
    const char *name = name_in(arena, line);

    return name ? name : *line == '}' ? NULL : current;
}

static void add_changed(Arena *arena, char **lines, Texts *names)
{
    const char *current = NULL;

    for (char **line = lines; *line; line++) {
        const char *context = g_str_has_prefix(*line, "@@ ") ? strstr(*line, " @@") : NULL;

        if (context) {
            current = name_in(arena, context + strspn(context, " @"));
        } else if (g_regex_match_simple("^(--- |\\+\\+\\+ |-- ?$|[^-+ ])", *line, 0, 0)) {
            current = NULL;
        } else if (**line && (current = follow(arena, *line + 1, current)) && **line != ' ') {
            texts_add_new(arena, names, current);
        }
    }
}

void functions_of_text(Arena *arena, const char *text, Texts *names)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    const char *current = NULL;

    if (strstr(text, "\n+++ ") && strstr(text, "\n@@ ")) {
        add_changed(arena, lines, names);
        return;
    }
    for (char **line = lines; *line; line++) {
        current = follow(arena, g_strchomp(*line), current);
        if (current && (**line == '{' || (name_in(arena, *line) && g_str_has_suffix(*line, "{")))) {
            texts_add_new(arena, names, current);
        }
    }
}

bool functions_of_source(Arena *arena, const char *path, Texts *names, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
        g_autofree char *text = text_read_file(path, error);

        functions_of_text(arena, or_empty(text), names);
        return text;
    }

    g_auto(GStrv) files = file_list(path);
    bool ok = true;

    for (char **file = files; ok && *file; file++) {
        g_autofree char *inner = g_build_filename(path, *file, NULL);

        if (g_str_has_suffix(*file, ".c") || (g_file_test(inner, G_FILE_TEST_IS_DIR) &&
                                              !g_file_test(inner, G_FILE_TEST_IS_SYMLINK))) {
            ok = functions_of_source(arena, inner, names, error);
        }
    }
    return ok;
}
