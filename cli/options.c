#include "cli/options.h"

#include "common/text.h"
#include "imagegen/algorithm.h"
#include "workloads/testcase.h"

#include <inttypes.h>
#include <math.h>

typedef enum {
    FLAG,
    TEXT,
    LIST,   /* may be given again, for more items */
    WORDS,  /* the same, joined by blanks */
    COMMAS, /* or by commas */
    CHOICE, /* one of the words in its placeholder */
    ALGORITHM_NAME,
    NUMBER,
    BYTES,
    DURATION,
} Kind;

typedef struct {
    const char *name;
    OptionGroup group;
    Kind kind;
    const char *placeholder, *help;
    uint64_t low, high;
} Option;

static const Option options[] = {
    {"fs", OPTIONS_TARGET, LIST, "PROFILE,...", "Shipped profiles or files (ext4)", 0, 0},
    {"kernel", OPTIONS_TARGET, LIST, "KERNEL,...",
     "A bzImage, vmlinux, build tree, .deb, or debian:VERSION (Debian 12's)", 0, 0},
    {"mkfs-options", OPTIONS_TRACE, WORDS, "TEXT", "More arguments for mkfs", 0, 0},
    {"mount-options", OPTIONS_TRACE, COMMAS, "TEXT", "More options for every mount", 0, 0},
    {"recovery-options", OPTIONS_TRACE, COMMAS, "TEXT", "More options for the mount after a crash",
     0, 0},
    {"base", OPTIONS_TRACE, TEXT, "IMAGE", "Start from a copy of this raw image, not from mkfs", 0,
     0},
    {"reorder", OPTIONS_TRACE, FLAG, NULL,
     "Trace on a drive that completes commands out of order, flushes first", 0, 0},
    {"cpus", OPTIONS_TRACE, NUMBER, "N", "Trace on a guest with so many CPUs and NVMe queues (1)",
     1, MAX_CPUS},
    {"fill", OPTIONS_TRACE, FLAG, NULL,
     "Fill the free space with a marker first, to judge no_stale_data", 0, 0},
    {"algorithm", OPTIONS_IMAGES, ALGORITHM_NAME, "NAME",
     "auto, sequential, random, heuristic or full (auto)", 0, 0},
    {"model", OPTIONS_IMAGES, CHOICE, "nvme|flush-only", "What a drive may lose (nvme)", 0, 0},
    {"torn", OPTIONS_IMAGES, BYTES, "BYTES", "Let aligned pieces of a write land independently",
     512, 1U << 30},
    {"crash-points", OPTIONS_IMAGES, CHOICE, "all|checkpoints",
     "When the power is cut (all; in a campaign, checkpoints)", 0, 0},
    {"permutations", OPTIONS_IMAGES, NUMBER, "K", "For random: how many of each transaction (5)", 1,
     1000000},
    {"budget", OPTIONS_IMAGES, NUMBER, "IMAGES",
     "The most images that one test examines (4096; for guarantees, 256)", 1, 1000000000},
    {"seed", OPTIONS_IMAGES, NUMBER, "N", "For all that is random (1)", 0, INT64_MAX},
    {"prune", OPTIONS_IMAGES, CHOICE, "uses|reads",
     "For auto: by the sectors that a guest looks at, or all that it reads (uses)", 0, 0},
    {"preset", OPTIONS_BOUNDS, CHOICE, "seq-1|seq-2|seq-3|data|metadata|nested",
     "The defaults of the next four (seq-1)", 0, 0},
    {"length", OPTIONS_BOUNDS, COMMAS, "N,...",
     "How many core operations a workload has, such as 2 or 1-3 (1)", 0, 0},
    {"operations", OPTIONS_BOUNDS, COMMAS, "NAME,...", "The core operations (all)", 0, 0},
    {"files", OPTIONS_BOUNDS, COMMAS, "PATH,...",
     "The files that they name (foo and bar, in the root, A and B)", 0, 0},
    {"ranges", OPTIONS_BOUNDS, COMMAS, "NAME,...",
     "Where data changes: append, start, middle, end (all)", 0, 0},
    {"sample", OPTIONS_BOUNDS, NUMBER, "COUNT", "Take so many of each length, chosen by --seed", 1,
     1000000000000},
    {"seed", OPTIONS_GENERATE, NUMBER, "N", "For the order, and so for a sample (1)", 0, INT64_MAX},
    {"fs", OPTIONS_GENERATE, LIST, "PROFILE,...", "Leave out what one of these profiles cannot run",
     0, 0},
    {"id", OPTIONS_GENERATE, TEXT, "ID", "Only the first workload whose id begins so", 0, 0},
    {"count", OPTIONS_GENERATE, FLAG, NULL, "Only count them", 0, 0},
    {"format", OPTIONS_GENERATE, CHOICE, "line|json|jlang|shell",
     "How each is written (line; with --out, jlang)", 0, 0},
    {"json", OPTIONS_GENERATE, FLAG, NULL, "Print a line of JSON for each", 0, 0},
    {"out", OPTIONS_GENERATE, TEXT, "DIR", "Write a file for each there", 0, 0},
    {"time", OPTIONS_CAMPAIGN, DURATION, "DURATION",
     "Start no workload after so long, such as 90s, 45m or 8h", 1, 366UL * 86400},
    {"shard", OPTIONS_CAMPAIGN, TEXT, "I/N", "Run only part I, from 1, of N", 0, 0},
    {"known", OPTIONS_REVIEW, TEXT, "FILE", "Findings that are not new", 0, 0},
    {"accept", OPTIONS_REVIEW, FLAG, NULL, "Add those that are new to that file", 0, 0},
    {"baseline", OPTIONS_REVIEW, TEXT, "DIR", "An earlier campaign, whose findings are not new", 0,
     0},
    {"junit", OPTIONS_REVIEW, TEXT, "FILE", "Write JUnit XML too", 0, 0},
    {"isolation", OPTIONS_GUESTS, CHOICE, "warm|fresh",
     "Reuse guests, or boot one for each image (warm)", 0, 0},
    {"jobs", OPTIONS_GUESTS, NUMBER, "N", "How many guests work at once (one for each core)", 1,
     256},
    {"accel", OPTIONS_GUESTS, CHOICE, "auto|tcg|kvm",
     "How QEMU runs a guest ($POWERCUT_ACCEL, or auto)", 0, 0},
    {"timeout", OPTIONS_GUESTS, NUMBER, "SECONDS",
     "For each step of an examination (60), a workload (600) or a boot (120)", 1, 86400},
    {"out", OPTIONS_FOLDER, TEXT, "DIR", "The folder of the run, with its traces and results", 0,
     0},
    {"json", OPTIONS_OUTPUT, FLAG, NULL, "Print JSON", 0, 0},
    {"verbose", OPTIONS_OUTPUT, FLAG, NULL, "Print every state and whole logs", 0, 0},
    {"markdown", OPTIONS_MATRIX, FLAG, NULL, "Print the matrix as Markdown", 0, 0},
    {"state", OPTIONS_EXPORT, TEXT, "ID", "The state, or the start of its id", 0, 0},
    {"output", OPTIONS_EXPORT, TEXT, "FILE", "Where the image goes", 0, 0},
    {"test", OPTIONS_EXPORT, TEXT, "NAME", "Take the state from this test", 0, 0},
    {"fs", OPTIONS_EXPORT, TEXT, "PROFILE", "Take the state from this profile", 0, 0},
    {"algorithms", OPTIONS_COMPARE, COMMAS, "NAME,...", "Which to compare (all)", 0, 0},
    {"csv", OPTIONS_COMPARE, TEXT, "FILE", "Write the table as CSV too (DIR/compare.csv)", 0, 0},
    {"svg", OPTIONS_COMPARE, TEXT, "FILE", "Write a plot too (DIR/compare.svg)", 0, 0},
    {"available", OPTIONS_KERNEL, FLAG, NULL, "For list: also ask Debian what it offers", 0, 0},
    {"debug", OPTIONS_KERNEL, FLAG, NULL, "For build: with KASAN and lockdep", 0, 0},
    {"config", OPTIONS_KERNEL, LIST, "FILE", "For build: one more fragment of configuration", 0, 0},
    {"output", OPTIONS_KERNEL, TEXT, "DIR", "For build: the build tree (in the cache)", 0, 0},
};

typedef struct {
    unsigned groups;
    json_t *given;
} Parse;

static json_t *parse_number(const Option *option, const char *text, GError **error)
{
    uint64_t number;
    bool ok = option->kind == BYTES
                  ? text_parse_size(text, &number) && number % 512 == 0
                  : g_ascii_string_to_unsigned(text, 10, 0, UINT64_MAX, &number, NULL);

    if (!ok || number < option->low || number > option->high) {
        fail_input(error, "'%s' will not do; give %s from %" PRIu64 " to %" PRIu64, text,
                   option->kind == BYTES ? "a multiple of 512" : "a whole number", option->low,
                   option->high);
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
    case DURATION:
        return parse_duration(option, text, error);
    default:
        return parse_number(option, text, error);
    }
}

static gboolean take_option(const char *flag, const char *text, gpointer data, GError **error)
{
    const Parse *parse = data;
    const Option *option = options;
    json_t *value = NULL;

    while (!(option->group & parse->groups) || !g_str_equal(option->name, flag + strlen("--"))) {
        option++;
    }
    if (text && !g_utf8_validate(text, -1, NULL)) {
        fail_input(error, "'%s' is not UTF-8; give a link to it that is", text);
    } else {
        value = parse_value(option, text, json_object_get(parse->given, option->name), error);
    }
    if (!value) {
        g_prefix_error(error, "%s: ", flag);
    }
    return value && json_object_set_new(parse->given, option->name, value) == 0;
}

static void explain_unknown(const Parse *parse, const GError *problem, GError **error)
{
    const char *names[G_N_ELEMENTS(options) + 1] = {NULL}, *flag = strstr(problem->message, " --");
    g_autofree char *word = flag ? g_strndup(flag + 3, strcspn(flag + 3, "=")) : g_strdup("");

    for (size_t i = 0, count = 0; i < G_N_ELEMENTS(options); i++) {
        if (options[i].group & parse->groups) {
            names[count++] = options[i].name;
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
    GOptionEntry entries[G_N_ELEMENTS(options) + 2] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, NULL, NULL, NULL}};
    Parse parse = {groups, given};
    GOptionGroup *group = g_option_group_new("main", NULL, NULL, &parse, NULL);
    const char *accel = g_getenv("POWERCUT_ACCEL");
    g_auto(GStrv) remaining = NULL;

    entries[0].arg_data = &remaining;
    for (size_t i = 0, count = 1; i < G_N_ELEMENTS(options); i++) {
        if (options[i].group & groups) {
            entries[count++] = (GOptionEntry){options[i].name,
                                              0,
                                              options[i].kind == FLAG ? G_OPTION_FLAG_NO_ARG
                                                                      : G_OPTION_FLAG_FILENAME,
                                              G_OPTION_ARG_CALLBACK,
                                              (gpointer)take_option,
                                              options[i].help,
                                              options[i].placeholder};
        }
    }
    g_option_group_add_entries(group, entries);
    g_option_context_set_main_group(context, group);
    g_option_context_set_summary(context, summary);
    if (groups & OPTIONS_GUESTS && accel && *accel &&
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
