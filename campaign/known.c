/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/known.h"

#include "common/text.h"
#include "formats/output-file.h"
#include "model/workload.h"
#include "workloads/bounds.h"
#include "workloads/edits.h"

#include <fnmatch.h>

#define PATTERN_CHARACTERS "*?[\\"
#define HEADING                                                                            \
    "# Findings that are known: profile | operations | consequence  # note\n"              \
    "# Operations are a group's skeleton or its reproducer's steps. Each part is a shell " \
    "pattern.\n"

static bool matches(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, FNM_CASEFOLD) == 0;
}

static bool check_operations(char *const *words, GError **error)
{
    const char *names[CORE_COUNT + OP_COUNT + 1] = {NULL};

    for (size_t i = 0; i + 1 < G_N_ELEMENTS(names); i++) {
        names[i] = i < CORE_COUNT ? core_names[i] : operations[i - CORE_COUNT].name;
    }
    for (char *const *word = words; *word && g_ascii_strcasecmp(*words, "test") != 0; word++) {
        if (text_nearest(*word, names) && !strpbrk(*word, PATTERN_CHARACTERS) &&
            text_choose(*word, "operation", names, error) < 0) {
            return false;
        }
    }
    return true;
}

static bool check_consequence(const char *pattern, GError **error)
{
    for (const char *const *name = consequence_names; *name; name++) {
        if (matches(pattern, *name)) {
            return !g_str_equal(*name, "durable") || strpbrk(pattern, PATTERN_CHARACTERS) ||
                   fail_input(error, "'durable' has several consequences; write one such as "
                                     "durable/size, or durable/*");
        }
    }
    return text_choose(pattern, "consequence", consequence_names, error) >= 0;
}

/* Returns the first @wanted that no backslash escapes, or the end. */
static char *find_plain(char *text, char wanted)
{
    for (; *text && *text != wanted; text++) {
        text += text[0] == '\\' && text[1];
    }
    return text;
}

static char *take_part(char **text, char end)
{
    char *part = *text;

    *text = find_plain(part, end);
    if (**text) {
        *(*text)++ = '\0';
    }
    return g_strstrip(part);
}

static bool parse_line(Arena *arena, KnownFindings *entries, char *note, unsigned number,
                       GError **error)
{
    char *rest = take_part(&note, '#');
    bool empty = !*rest;
    const char *fs = take_part(&rest, '|'), *steps = take_part(&rest, '|'),
               *consequence = g_strstrip(rest);
    g_auto(GStrv) words = g_regex_split_simple("\\s+", steps, 0, 0);

    if (empty) {
        return true;
    }
    if (!*fs || !*steps || !*consequence || strchr(consequence, '|')) {
        return fail_input(error,
                          "expected three parts, as in: btrfs | link rename | durable/missing");
    }
    LIST_ADD(
        arena, *entries,
        {fs, arena_take(arena, g_strjoinv(" ", words)), consequence, g_strstrip(note), number});
    return check_operations(words, error) && check_consequence(consequence, error);
}

static bool parse_text(Arena *arena, const char *path, const char *text, KnownFindings *entries,
                       GError **error)
{
    GStrv lines = ARENA_KEEP(arena, g_strsplit(text, "\n", -1), g_strfreev);

    for (unsigned i = 0; lines[i]; i++) {
        if (!parse_line(arena, entries, lines[i], i + 1, error)) {
            g_prefix_error(error, "%s:%u: ", path, i + 1);
            return false;
        }
    }
    return true;
}

bool known_load(Arena *arena, const char *path, KnownFindings *entries, GError **error)
{
    g_autofree char *text = text_read_file(path, error);

    *entries = (KnownFindings){0};
    return text && parse_text(arena, path, text, entries, error);
}

const KnownFinding *known_match(KnownFindings entries, const Group *group)
{
    EACH(entry, entries) {
        if (matches(entry->fs, group->target.fs) &&
            matches(entry->consequence, consequence_names[group->consequence]) &&
            (matches(entry->operations, group->skeleton) ||
             (group->steps && matches(entry->operations, group->steps)) ||
             steps_have_one_cause(entry->operations, group->steps))) {
            return entry;
        }
    }
    return NULL;
}

/* White space other than one blank would not survive reading, so a wildcard stands for it. */
static void append_literal(GString *line, const char *text)
{
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        if (g_ascii_iscntrl(*at) || (*at == ' ' && (at[1] == ' ' || !at[1]))) {
            g_string_append_c(line, '?');
        } else {
            g_string_append_unichar(
                g_string_append(line, strchr(PATTERN_CHARACTERS "|#", *at) ? "\\" : ""),
                g_utf8_get_char(at));
        }
    }
}

/* A regular file is read again, since somebody may have added to it during the night. */
bool known_append(Arena *arena, const char *path, Groups groups, KnownFindings *entries,
                  GError **error)
{
    bool is_regular = g_file_test(path, G_FILE_TEST_IS_REGULAR),
         exists = g_file_test(path, G_FILE_TEST_EXISTS);
    g_autofree char *old =
        is_regular ? text_read_file(path, error) : g_strdup(exists ? "" : HEADING);
    g_autoptr(GString) text = g_string_new(old);
    g_autoptr(GHashTable) written = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    g_string_append(text, text->len && !g_str_has_suffix(text->str, "\n") ? "\n" : "");
    EACH(group, groups) {
        g_autoptr(GString) line = g_string_new(NULL);
        g_autofree char *note = text_printable(group->message, false);

        append_literal(line, group->target.fs);
        append_literal(g_string_append(line, " | "), group->steps ? group->steps : group->skeleton);
        g_string_append_printf(line, " | %s", consequence_names[group->consequence]);
        if (group->status == GROUP_NEW && g_hash_table_add(written, g_strdup(line->str))) {
            g_string_append_printf(text, "%s  # %s\n", line->str, note);
        }
    }

    KnownFindings all = {0};

    if (!is_regular) {
        LIST_EXTEND(arena, all, *entries);
    }
    if (!old || !parse_text(arena, path, text->str, &all, error)) {
        return false;
    }
    *entries = all;
    return (exists && !g_hash_table_size(written)) ||
           output_file_save(path, text->str, OUTPUT_UPDATES, NULL, error);
}
