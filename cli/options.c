/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/options.h"

#include "common/text.h"
#include "imagegen/algorithm.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    unsigned groups;
    Arena *arena;
    Options *options;
} Parse;

static bool parse_number(const Option *option, const char *text, uint64_t *number, GError **error)
{
    bool is_size = option->kind == OPTION_BYTES || option->kind == OPTION_PIECES;
    bool ok = is_size ? text_parse_size(text, number) && *number % 512 == 0
                      : g_ascii_string_to_unsigned(text, 10, 0, UINT64_MAX, number, NULL);

    return (ok && *number >= option->low && *number <= option->high) ||
           fail_input(error, "'%s' will not do; give %s from %" PRIu64 " to %" PRIu64 "%s", text,
                      is_size ? "a multiple of 512" : "a whole number", option->low, option->high,
                      option->kind == OPTION_PIECES ? ", or none" : "");
}

static bool parse_duration(const Option *option, const char *text, uint64_t *result, GError **error)
{
    static const char units[] = "smhd";
    static const double lengths[] = {1, 60, 3600, 86400};
    const char *rest = text;
    double seconds = 0;

    while (g_ascii_isdigit(*rest)) {
        char *end;
        double number = g_ascii_strtod(rest, &end);
        const char *unit = *end           ? strchr(units, g_ascii_tolower(*end))
                           : rest == text ? units
                                          : NULL;

        seconds = unit ? seconds + number * lengths[unit - units] : -INFINITY;
        rest = end + (*end != '\0');
    }
    if (*rest || seconds < (double)option->low || seconds > (double)option->high) {
        return fail_input(
            error, "'%s' will not do; give a time of up to a year, such as 90s, 45m, 8h or 1h30m",
            text);
    }
    *result = (uint64_t)seconds;
    return true;
}

static bool parse_word(const Parse *parse, const Option *option, const char *text, GError **error)
{
    const char *const *known =
        option->kind == OPTION_ALGORITHM
            ? algorithm_names()
            : (const char *const *)ARENA_KEEP(parse->arena,
                                              g_strsplit(option->placeholder, "|", -1), g_strfreev);
    int index = text_choose(text, "value", known, error);

    if (index >= 0 && option->kind == OPTION_CHOICE) {
        OPTION_FIELD(unsigned, parse->options, option) = (unsigned)index;
    } else if (index >= 0) {
        OPTION_FIELD(const char *, parse->options, option) = known[index];
    }
    return index >= 0;
}

static bool parse_value(const Parse *parse, const Option *option, const char *text, GError **error)
{
    void *field = (char *)parse->options + option->offset;
    const char **old = field;

    switch (option->kind) {
    case OPTION_FLAG:
        *(bool *)field = true;
        return true;
    case OPTION_LIST:
        return LIST_ADD(parse->arena, *(Texts *)field, arena_text(parse->arena, text));
    case OPTION_TEXT:
    case OPTION_WORDS:
    case OPTION_COMMAS:
        *old = *old && option->kind != OPTION_TEXT
                   ? arena_printf(parse->arena, "%s%c%s", *old,
                                  option->kind == OPTION_WORDS ? ' ' : ',', text)
                   : arena_text(parse->arena, text);
        return true;
    case OPTION_CHOICE:
    case OPTION_NAME:
    case OPTION_ALGORITHM:
        return parse_word(parse, option, text, error);
    case OPTION_PIECES:
        OPTION_SET(parse->options, plan.tearing,
                   g_str_equal(text, "none") ? TEARING_NONE : TEARING_PIECES);
        *(uint64_t *)field = 0;
        return g_str_equal(text, "none") || parse_number(option, text, field, error);
    case OPTION_DURATION:
        return parse_duration(option, text, field, error);
    default:
        return parse_number(option, text, field, error);
    }
}

static gboolean take_option(const char *flag, const char *text, gpointer data, GError **error)
{
    const Parse *parse = data;
    const Option *option = option_table;

    while (!(option->group & parse->groups) || g_strcmp0(option->name, flag + strlen("--")) != 0) {
        option++;
    }
    if (text && !g_utf8_validate(text, -1, NULL)
            ? fail_input(error, "'%s' is not UTF-8; give a link to it that is", text)
            : parse_value(parse, option, text, error)) {
        parse->options->given[option->offset] = true;
        return true;
    }
    g_prefix_error(error, "%s: ", flag);
    return false;
}

static void explain_unknown(const Parse *parse, const GError *problem, GError **error)
{
    const char *names[MAX_OPTIONS + 1] = {NULL}, *flag = strstr(problem->message, " --");
    g_autofree char *word = flag ? g_strndup(flag + 3, strcspn(flag + 3, "=")) : g_strdup("");

    for (size_t i = 0, count = 0; option_table[i].name; i++) {
        if (option_table[i].group & parse->groups) {
            names[count++] = option_table[i].name;
        }
    }
    const char *nearest =
        problem->code == G_OPTION_ERROR_UNKNOWN_OPTION ? text_nearest(word, names) : NULL;
    if (nearest) {
        fail_input(error, "unknown option --%s; did you mean --%s?", word, nearest);
    } else {
        fail_input(error, "%s; --help lists the options", problem->message);
    }
}

static bool take_variable(const char *name, const char *option, Parse *parse, GError **error)
{
    const char *value = g_getenv(name);
    bool ok = !value || !*value || take_option(option, value, parse, error);

    if (!ok) {
        g_prefix_error(error, "%s, the default of ", name);
    }
    return ok;
}

Options *options_parse(Arena *arena, unsigned groups, const char *usage, const char *summary,
                       GStrv *arguments, GError **error)
{
    g_autoptr(GOptionContext) context = g_option_context_new(usage);
    g_autoptr(GError) problem = NULL;
    GOptionEntry entries[MAX_OPTIONS + 2] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, NULL, NULL, NULL}};
    Parse parse = {groups, arena, ARENA_COPY(arena, Options, &default_options)};
    GOptionGroup *group = g_option_group_new("main", NULL, NULL, &parse, NULL);
    g_auto(GStrv) remaining = NULL;

    entries[0].arg_data = &remaining;
    for (size_t i = 0, count = 1; option_table[i].name; i++) {
        if (option_table[i].group & groups) {
            entries[count++] = (GOptionEntry){
                option_table[i].name,
                0,
                option_table[i].kind == OPTION_FLAG ? G_OPTION_FLAG_NO_ARG : G_OPTION_FLAG_FILENAME,
                G_OPTION_ARG_CALLBACK,
                (gpointer)take_option,
                option_table[i].help,
                option_table[i].placeholder};
        }
    }
    g_option_group_add_entries(group, entries);
    g_option_context_set_main_group(context, group);
    g_option_context_set_summary(context, summary);
    if ((groups & OPTIONS_MACHINE && !take_variable("POWERCUT_ACCEL", "--accel", &parse, error)) ||
        (groups & OPTIONS_BACKEND &&
         !take_variable("POWERCUT_BACKEND", "--backend", &parse, error))) {
        return NULL;
    }
    if (g_option_context_parse_strv(context, arguments, &problem)) {
        g_strfreev(*arguments);
        *arguments = remaining ? g_steal_pointer(&remaining) : g_new0(char *, 1);
        return parse.options;
    }
    if (problem->domain == G_OPTION_ERROR) {
        explain_unknown(&parse, problem, error);
    } else {
        g_propagate_error(error, g_steal_pointer(&problem));
    }
    return NULL;
}
