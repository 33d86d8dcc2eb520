#include "cli/options.h"

#include "cli/option-table.h"
#include "common/text.h"
#include "imagegen/algorithm.h"
#include "pipeline/job.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    unsigned groups;
    json_t *given;
} Parse;

static json_t *parse_number(const Option *option, const char *text, GError **error)
{
    uint64_t number;
    bool is_size = option->kind == BYTES || option->kind == PIECES;
    bool ok = is_size ? text_parse_size(text, &number) && number % 512 == 0
                      : g_ascii_string_to_unsigned(text, 10, 0, UINT64_MAX, &number, NULL);

    if (!ok || number < option->low || number > option->high) {
        fail_input(error, "'%s' will not do; give %s from %" PRIu64 " to %" PRIu64 "%s", text,
                   is_size ? "a multiple of 512" : "a whole number", option->low, option->high,
                   option->kind == PIECES ? ", or none" : "");
        return NULL;
    }
    return json_integer((json_int_t)number);
}

static json_t *parse_duration(const Option *option, const char *text, GError **error)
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
        fail_input(error,
                   "'%s' will not do; give a time of up to a year, such as 90s, 45m, 8h or 1h30m",
                   text);
        return NULL;
    }
    return json_integer((json_int_t)seconds);
}

static json_t *parse_value(const Option *option, const char *text, json_t *old, GError **error)
{
    g_auto(GStrv) words = option->kind == CHOICE ? g_strsplit(option->placeholder, "|", -1) : NULL;
    const char *const *known = words ? (const char *const *)words : algorithm_names();
    int index;

    switch (option->kind) {
    case FLAG:
        return json_true();
    case TEXT:
        return json_string(text);
    case LIST:
        old = old ? json_incref(old) : json_array();
        json_array_append_new(old, json_string(text));
        return old;
    case WORDS:
    case COMMAS:
        return old ? json_sprintf("%s%c%s", json_string_value(old),
                                  option->kind == WORDS ? ' ' : ',', text)
                   : json_string(text);
    case CHOICE:
    case ALGORITHM_NAME:
        index = text_choose(text, "value", known, error);
        return index < 0 ? NULL : json_string(known[index]);
    case PIECES:
        return g_str_equal(text, TEARING_NONE) ? json_integer(0)
                                               : parse_number(option, text, error);
    case DURATION:
        return parse_duration(option, text, error);
    default:
        return parse_number(option, text, error);
    }
}

static gboolean take_option(const char *flag, const char *text, gpointer data, GError **error)
{
    const Parse *parse = data;
    const Option *option = option_table;
    json_t *value = NULL;

    while (!(option->group & parse->groups) || g_strcmp0(option->name, flag + strlen("--")) != 0) {
        option++;
    }
    if (text && !g_utf8_validate(text, -1, NULL)) {
        fail_input(error, "'%s' is not UTF-8; give a link to it that is", text);
    } else {
        value = parse_value(option, text, json_object_get(parse->given, option->name), error);
    }
    if (!value) {
        g_prefix_error(error, "%s: ", flag);
    } else if (option->kind == PIECES) {
        json_object_set_new(parse->given, "tearing",
                            json_string(json_integer_value(value) ? TEARING_PIECES : TEARING_NONE));
    }
    return value && json_object_set_new(parse->given, option->name, value) == 0;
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

json_t *options_parse(unsigned groups, const char *usage, const char *summary, GStrv *arguments,
                      GError **error)
{
    g_autoptr(json_t) given = json_object();
    g_autoptr(GOptionContext) context = g_option_context_new(usage);
    g_autoptr(GError) problem = NULL;
    GOptionEntry entries[MAX_OPTIONS + 2] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, NULL, NULL, NULL}};
    Parse parse = {groups, given};
    GOptionGroup *group = g_option_group_new("main", NULL, NULL, &parse, NULL);
    const char *accel = g_getenv("POWERCUT_ACCEL");
    g_auto(GStrv) remaining = NULL;

    entries[0].arg_data = &remaining;
    for (size_t i = 0, count = 1; option_table[i].name; i++) {
        if (option_table[i].group & groups) {
            entries[count++] = (GOptionEntry){option_table[i].name,
                                              0,
                                              option_table[i].kind == FLAG ? G_OPTION_FLAG_NO_ARG
                                                                           : G_OPTION_FLAG_FILENAME,
                                              G_OPTION_ARG_CALLBACK,
                                              (gpointer)take_option,
                                              option_table[i].help,
                                              option_table[i].placeholder};
        }
    }
    g_option_group_add_entries(group, entries);
    g_option_context_set_main_group(context, group);
    g_option_context_set_summary(context, summary);
    if (groups & OPTIONS_MACHINE && accel && *accel &&
        !take_option("--accel", accel, &parse, error)) {
        g_prefix_error(error, "POWERCUT_ACCEL, the default of ");
        return NULL;
    }
    if (g_option_context_parse_strv(context, arguments, &problem)) {
        g_strfreev(*arguments);
        *arguments = remaining ? g_steal_pointer(&remaining) : g_new0(char *, 1);
        return g_steal_pointer(&given);
    }
    if (problem->domain == G_OPTION_ERROR) {
        explain_unknown(&parse, problem, error);
    } else {
        g_propagate_error(error, g_steal_pointer(&problem));
    }
    return NULL;
}
