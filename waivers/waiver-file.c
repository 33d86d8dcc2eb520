/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "waivers/waiver-file.h"

#include "common/paths.h"
#include "common/text.h"
#include "formats/output-file.h"
#include "model/workload.h"
#include "workloads/bounds.h"

#include <fnmatch.h>

#define PATTERN_CHARACTERS "*?[\\("
#define DESIGN "design:"
#define HEADING "# Known findings: profile | operations | consequence | conditions  # note\n"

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

static bool parse_consequences(Waiver *waiver, GError **error)
{
    g_auto(GStrv) patterns = text_split_list(waiver->consequence);

    for (char **pattern = patterns; *pattern; pattern++) {
        uint64_t bits = 0;

        for (Consequence i = 0; i < CONSEQUENCE_COUNT; i++) {
            bits |= (uint64_t)!fnmatch(*pattern, consequence_names[i], FNM_CASEFOLD) << i;
        }
        if (!bits) {
            return text_choose(*pattern, "consequence", consequence_names, error) >= 0;
        }
        if (bits == 1U << PROPERTY_DURABLE) {
            return fail_input(error, "'durable' has several consequences; write one such as "
                                     "durable/size, or durable/*");
        }
        waiver->consequences |= bits;
    }
    return true;
}

static bool parse_condition(Arena *arena, const char *word, Condition *condition, GError **error)
{
    static const char *const keys[] = {
        "says",          "logged",           "inode_of", "type",
        "quirks",        "known_bugs",       "repair",   "mkfs_options",
        "mount_options", "recovery_options", NULL};
    g_auto(GStrv) pair = g_strsplit(word + (condition->negated = *word == '!'), "=", 2);
    g_auto(GStrv) names = g_strsplit(*pair ? *pair : "", ",", -1);
    int index;

    if (*pair && pair[1]) {
        index = text_choose(*pair, "key", keys, error);
        condition->key = keys[MAX(index, 0)];
        condition->value = arena_text(arena, pair[1]);
        return index >= 0;
    }
    for (char **name = names; *name; name++) {
        if ((index = text_choose(*name, "fact", fact_names, error)) < 0) {
            return false;
        }
        condition->any |= (Facts)1 << index;
    }
    return *names || fail_input(error, "a condition is empty; remove it");
}

static bool parse_conditions(Arena *arena, Waiver *waiver, const char *text, GError **error)
{
    g_auto(GStrv) words = NULL;
    bool ok = !*text || g_shell_parse_argv(text, NULL, &words, NULL) ||
              fail_input(error, "a quote in the conditions is not closed; close it");

    for (char **word = words; ok && word && *word; word++) {
        ok = parse_condition(arena, *word, LIST_ADD(arena, waiver->conditions, {0}), error);
    }
    return ok;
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

static bool parse_line(Arena *arena, Waivers *waivers, char *note, unsigned number, GError **error)
{
    char *rest = take_part(&note, '#');
    bool empty = !*rest;
    const char *fs = take_part(&rest, '|'), *steps = take_part(&rest, '|'),
               *consequence = take_part(&rest, '|');
    g_auto(GStrv) words = g_regex_split_simple("\\s+", steps, 0, 0);
    bool by_design = g_str_has_prefix(g_strstrip(note), DESIGN);

    if (empty) {
        return true;
    }
    if (!*fs || !*steps || !*consequence) {
        return fail_input(error, "expected three parts or four, as in: btrfs | * | durable/missing "
                                 "| fsync renamed");
    }

    Waiver *waiver = LIST_ADD(arena, *waivers,
                              {fs, arena_take(arena, g_strjoinv(" ", words)), consequence,
                               g_strchug(note + (by_design ? strlen(DESIGN) : 0)), number,
                               .by_design = by_design});
    return check_operations(words, error) && parse_consequences(waiver, error) &&
           parse_conditions(arena, waiver, g_strstrip(rest), error);
}

bool waivers_parse(Arena *arena, const char *path, const char *text, Waivers *waivers,
                   GError **error)
{
    GStrv lines = ARENA_KEEP(arena, g_strsplit(text, "\n", -1), g_strfreev);

    for (unsigned i = 0; lines[i]; i++) {
        if (!parse_line(arena, waivers, lines[i], i + 1, error)) {
            g_prefix_error(error, "%s:%u: ", path, i + 1);
            return false;
        }
    }
    return true;
}

bool waivers_load(Arena *arena, const char *path, Waivers *waivers, GError **error)
{
    g_autofree char *text = text_read_file(path, error);

    return text && waivers_parse(arena, path, text, waivers, error);
}

bool waivers_load_shipped(Arena *arena, Waivers *waivers, GError **error)
{
    return waivers_load(arena, arena_take(arena, path_of_data("profiles/waivers.txt")), waivers,
                        error);
}

/* Returns a pattern for @text alone. A wildcard stands for white space that reading would change.
 */
static const char *literal(Arena *arena, const char *text)
{
    GString *pattern = g_string_new(NULL);

    for (const char *at = text; *at; at++) {
        bool is_odd = g_ascii_iscntrl(*at) || (*at == ' ' && (at[1] == ' ' || !at[1]));

        g_string_append(pattern, !is_odd && strchr(PATTERN_CHARACTERS "|#{", *at) ? "\\" : "");
        g_string_append_c(pattern, is_odd ? '?' : *at);
    }
    return arena_take(arena, g_string_free(pattern, FALSE));
}

/* A test in shell is no workload that could be varied, so its findings are known by its name. */
void waivers_write(GString *text, const Group *group)
{
    g_autoptr(Arena) arena = arena_new();
    g_auto(GStrv) lines = g_strsplit(or_empty(group->facts.says), "\n", -1);
    Signature pattern = group->signature;
    const char *steps = signature_is_vague(&pattern) || group_is_of_script(group)
                            ? literal(arena, group->steps ? group->steps : group->skeleton)
                            : "*";

    for (size_t i = 0; i < ADDED_KEYS; i++) {
        pattern.added[i] =
            pattern.added[i] ? arena_printf(arena, "*%s*", literal(arena, pattern.added[i])) : NULL;
    }
    for (unsigned i = 0; i < MAX(g_strv_length(lines), 1); i++) {
        pattern.says = lines[i] ? literal(arena, lines[i]) : NULL;

        const char *words = arena_take(arena, signature_text(&pattern, false)),
                   *conditions = words + strcspn(words, " ");
        const char *line = arena_printf(
            arena, "\n%s | %s | %s%s%s  # ", literal(arena, group->target.fs), steps,
            consequence_names[pattern.consequence], *conditions ? " |" : "", conditions);
        if (!strstr(text->str, line)) {
            g_string_append_printf(text, "%s%s\n", line + 1,
                                   arena_take(arena, text_printable(group->message, false)));
        }
    }
}

/* A regular file is read again, since somebody may have added to it during the night. */
bool waivers_accept(Arena *arena, const char *path, Groups groups, Waivers *waivers, GError **error)
{
    bool is_regular = g_file_test(path, G_FILE_TEST_IS_REGULAR),
         exists = g_file_test(path, G_FILE_TEST_EXISTS);
    g_autofree char *old =
        is_regular ? text_read_file(path, error) : g_strdup(exists ? "" : HEADING);
    g_autoptr(GString) added = g_string_new("\n");
    Waivers all = {0};

    EACH(group, groups) {
        if (group->status == GROUP_NEW) {
            waivers_write(added, group);
        }
    }
    if (!is_regular) {
        LIST_EXTEND(arena, all, *waivers);
    }

    const char *text = arena_printf(arena, "%s%s", or_empty(old),
                                    added->str + (!*or_empty(old) || g_str_has_suffix(old, "\n")));
    if (!old || !waivers_parse(arena, path, text, &all, error)) {
        return false;
    }
    *waivers = all;
    return (exists && added->len == 1) || output_file_save(path, text, OUTPUT_UPDATES, NULL, error);
}
