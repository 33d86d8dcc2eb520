/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/jlang.h"

#include "common/hash.h"
#include "common/text.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/stat.h>

#define MAX_OPERATIONS 10000
#define MAX_OFFSET (1ULL << 50)
#define MAX_WRITE (64U << 20)
#define SKELETON "skeleton:"

typedef struct {
    const char *name;
    uint32_t value;
} Flag;

/* In each list the first stands for no flag at all. */
#define FLAG(name)  \
    {               \
#name, name \
    }
static const Flag open_flags[] = {FLAG(O_RDONLY), FLAG(O_WRONLY), FLAG(O_RDWR),   FLAG(O_CREAT),
                                  FLAG(O_EXCL),   FLAG(O_TRUNC),  FLAG(O_APPEND), FLAG(O_DIRECTORY),
                                  FLAG(O_SYNC),   FLAG(O_DSYNC),  FLAG(O_DIRECT), {NULL, 0}};
static const Flag falloc_flags[] = {{"0", 0},
                                    FLAG(FALLOC_FL_PUNCH_HOLE),
                                    FLAG(FALLOC_FL_ZERO_RANGE),
                                    FLAG(FALLOC_FL_KEEP_SIZE),
                                    FLAG(FALLOC_FL_COLLAPSE_RANGE),
                                    FLAG(FALLOC_FL_INSERT_RANGE),
                                    {NULL, 0}};
static const Flag inode_flags[] = {{"0", 0},          FLAG(FS_NODUMP_FL),       FLAG(FS_NOATIME_FL),
                                   FLAG(FS_SYNC_FL),  FLAG(FS_DIRSYNC_FL),      FLAG(FS_NOCOW_FL),
                                   FLAG(FS_COMPR_FL), FLAG(FS_JOURNAL_DATA_FL), {NULL, 0}};
static const Flag mode_flags[] = {{"0", 0},
                                  FLAG(S_IFREG),
                                  FLAG(S_IFCHR),
                                  FLAG(S_IFBLK),
                                  FLAG(S_IFIFO),
                                  FLAG(S_IFSOCK),
                                  {"TEST_FILE_PERMS", 0777},
                                  {NULL, 0}};

enum { DEFINE, DECLARE, SETUP, RUN, NO_SECTION };
static const char *const sections[] = {"define", "declare", "setup", "run", NULL};

bool jlang_is_file_name(const char *name)
{
    return g_regex_match_simple("^j-?lang\\d+(\\.txt)?$|\\.j-?lang$", name, G_REGEX_CASELESS, 0);
}

bool jlang_is_text(const char *text)
{
    static GRegex *section;

    if (g_once_init_enter(&section)) {
        g_once_init_leave(&section, g_regex_new("^\\h*#\\h*(define|run)\\h*$",
                                                G_REGEX_MULTILINE | G_REGEX_CASELESS, 0, NULL));
    }
    return g_regex_match(section, text, 0, NULL);
}

static const Flag *flags_for(char letter)
{
    return letter == 'F' ? open_flags : letter == 'A' ? falloc_flags : inode_flags;
}

/* Returns the most that the argument @letter of @kind may be. */
static uint64_t limit_of(OpKind kind, char letter)
{
    switch (kind) {
    case OP_WRITE:
    case OP_DWRITE:
    case OP_MMAPWRITE:
    case OP_ATOMIC_UPDATE:
    case OP_ATOMIC_WRITE:
        return letter == 'L' ? MAX_WRITE : MAX_OFFSET;
    case OP_XATTRS:
        return letter == 'L' ? XATTR_SIZE_MAX : MAX_OPERATIONS;
    case OP_RMXATTRS:
    case OP_POPULATE:
    case OP_DEPOPULATE:
    case OP_CHURN:
    case OP_LINKS:
        return MAX_OPERATIONS;
    case OP_CHOWN:
    case OP_TOUCH:
    case OP_ACL:
    case OP_PROJECT:
        return INT32_MAX;
    default:
        return MAX_OFFSET;
    }
}

static bool parse_flags(const char *text, const Flag *flags, uint32_t *value, GError **error)
{
    g_auto(GStrv) words = g_strsplit(text, "|", -1);
    const char *names[G_N_ELEMENTS(open_flags)] = {NULL};

    for (size_t i = 0; flags[i].name; i++) {
        names[i] = flags[i].name;
    }
    for (char **word = words; *word; word++) {
        uint64_t number;
        int index;

        if (flags == mode_flags && g_ascii_isdigit(**word)) {
            if (!g_ascii_string_to_unsigned(*word, 8, 0, 0177777, &number, NULL)) {
                return fail_input(error, "'%s' is no mode; write one in octal, such as 0777",
                                  *word);
            }
            *value |= (uint32_t)number;
        } else if ((index = text_choose(*word, "flag", names, error)) >= 0) {
            *value |= flags[index].value;
        } else {
            return false;
        }
    }
    return true;
}

static bool parse_argument(const Paths *paths, char letter, const char *word, Operation *op,
                           GError **error)
{
    uint64_t high = limit_of(op->kind, letter);
    uint64_t low = letter == 'L' && (high == MAX_WRITE || op->kind == OP_FALLOC);
    int index;

    switch (letter) {
    case 'P':
    case 'O':
        index = paths_find(paths, word, error);
        *(letter == 'P' ? &op->path : &op->other) = (uint8_t)index;
        return index >= 0;
    case 'F':
    case 'A':
    case 'I':
        return parse_flags(word, flags_for(letter), &op->flags, error);
    case 'M':
        return parse_flags(word, mode_flags, &op->mode, error);
    default:
        return g_ascii_string_to_unsigned(word, 10, low, high,
                                          letter == 'S' ? &op->offset : &op->length, NULL) ||
               fail_input(error,
                          "'%s' will not do; give a whole number from %" G_GUINT64_FORMAT
                          " to %" G_GUINT64_FORMAT,
                          word, low, high);
    }
}

static bool fail_usage(const OperationInfo *info, GError **error)
{
    static const char letters[] = "POFAIMSL";
    static const char *const words[] = {"PATH",  "PATH", "FLAGS",  "FLAGS",
                                        "FLAGS", "MODE", "NUMBER", "NUMBER"};
    g_autoptr(GString) usage = g_string_new(info->name);

    for (const char *letter = info->arguments; *letter; letter++) {
        g_string_append_printf(usage, " %s", words[strchr(letters, *letter) - letters]);
    }
    return fail_input(error, "the number of arguments is wrong; write: %s", usage->str);
}

static bool parse_place(char *const *words, Operation *op, GError **error)
{
    static GRegex *place;
    g_autofree char *text = g_strjoinv(" ", (char **)words);

    if (g_once_init_enter(&place)) {
        g_once_init_leave(
            &place,
            g_regex_new("^(before|after) [\\w.]{1,200}( in [\\w.]{1,200})?( [1-9]\\d{0,8})?$",
                        G_REGEX_RAW, 0, NULL));
    }
    op->place = *text ? g_intern_string(text) : NULL;
    return !*text || g_regex_match(place, text, 0, NULL) ||
           fail_input(error, "this is no place; write: hold " OP_PLACE_USAGE);
}

static bool parse_operation(Workload *workload, char *const *words, unsigned line, GError **error)
{
    const char *names[OP_COUNT + 2] = {[OP_COUNT] = "none"};
    unsigned count = workload->operations->len;

    for (OpKind kind = 0; kind < OP_COUNT; kind++) {
        names[kind] = operations[kind].name;
    }
    int kind = text_choose(words[0], "operation", names, error);
    if (kind < 0 || kind == OP_COUNT) {
        return kind >= 0;
    }
    Operation op = {.kind = (OpKind)kind, .line = line};
    const char *letters = operations[kind].arguments;
    if (kind == OP_HOLD ? !parse_place(words + 1, &op, error)
                        : g_strv_length((char **)words) != strlen(letters) + 1 &&
                              !fail_usage(&operations[kind], error)) {
        return false;
    }
    for (size_t i = 0; letters[i]; i++) {
        if (!parse_argument(workload->paths, letters[i], words[i + 1], &op, error)) {
            return false;
        }
    }
    if (kind != OP_CHECKPOINT || count == workload->setup_count ||
        !operations[workload_at(workload, count - 1)->kind].persists) {
        g_array_append_val(workload->operations, op);
    }
    return count < MAX_OPERATIONS ||
           fail_input(error, "there are over %d operations; use fewer, or a shell test case",
                      MAX_OPERATIONS);
}

/* One word is a section, in their order. The rest is a header, as in any test, or a comment. */
static bool parse_comment(Workload *workload, const char *text, int *section, GError **error)
{
    g_auto(GStrv) words = text_split_list(text);
    int next;

    if (*words && g_ascii_strcasecmp(*words, SKELETON) == 0) {
        g_autofree char *skeleton = g_strjoinv(" ", words + 1);

        g_string_assign(workload->skeleton, skeleton);
    } else if (g_strv_length(words) == 1 && text_nearest(*words, sections)) {
        if ((next = text_choose(*words, "section", sections, error)) < 0) {
            return false;
        }
        if (*section != NO_SECTION && next <= *section) {
            return fail_input(error,
                              "'# %s' is out of place; a file has one workload, in the order "
                              "define, declare, setup, run",
                              *words);
        }
        *section = next;
    }
    return true;
}

static bool parse_line(Workload *workload, char *text, unsigned line, int *section, GError **error)
{
    g_auto(GStrv) words = text_split_list(g_strstrip(text));

    if (*text == '#') {
        return parse_comment(workload, text + 1, section, error);
    }
    if (!*words || *section == DECLARE) {
        return true;
    }
    if (*section == NO_SECTION) {
        return fail_input(error, "this is in no section; begin with '# define'");
    }
    if (*section == SETUP && g_ascii_strcasecmp(*words, operations[OP_HOLD].name) == 0) {
        return fail_input(error, "set-up is not recorded; move 'hold' under '# run'");
    }
    bool ok = *section == DEFINE ? paths_add(workload->paths, text, error) >= 0
                                 : parse_operation(workload, words, line, error);
    workload->setup_count = *section == SETUP ? workload->operations->len : workload->setup_count;
    return ok;
}

/* A file that does not say what it was made for is taken to be for all that it changes. */
static void guess_skeleton(Workload *workload)
{
    for (unsigned i = workload->setup_count; i < workload->operations->len; i++) {
        OpKind kind = workload_at(workload, i)->kind;

        if ((kind > OP_MKDIR && kind < OP_FSYNC) ||
            (kind >= OP_FIRST_WIDE && !operation_only_steers(kind))) {
            g_string_append_printf(workload->skeleton, "%s%s", workload->skeleton->len ? " " : "",
                                   operations[kind].name);
        }
    }
    g_string_append(workload->skeleton, workload->skeleton->len ? "" : "creat");
}

Workload *jlang_parse(const char *path, const char *text, GError **error)
{
    g_autoptr(Paths) paths = paths_new();
    g_autoptr(Workload) workload = workload_new(paths);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    int section = NO_SECTION;

    for (unsigned i = 0; lines[i]; i++) {
        if (!parse_line(workload, lines[i], i + 1, &section, error)) {
            g_prefix_error(error, "%s:%u: ", path, i + 1);
            return NULL;
        }
    }
    if (workload->operations->len == workload->setup_count) {
        fail_input(error, "%s:1: has no operation to run; add some under '# run'", path);
        return NULL;
    }
    if (!workload->skeleton->len) {
        guess_skeleton(workload);
    }
    return g_steal_pointer(&workload);
}

static void write_flags(GString *text, const Flag *flags, uint32_t value)
{
    const char *separator = "";

    for (const Flag *flag = flags; flag->name; flag++) {
        if (flag->value ? (value & flag->value) == flag->value : !value) {
            g_string_append(g_string_append(text, separator), flag->name);
            separator = "|";
            value &= ~flag->value;
        }
    }
}

/* printf would take most of the time that generating a workload does. */
static void write_number(GString *text, uint64_t number, unsigned base)
{
    if (number >= base) {
        write_number(text, number / base, base);
    }
    g_string_append_c(text, (char)('0' + number % base));
}

static void write_operation(GString *text, const Paths *paths, const Operation *op)
{
    g_string_append(text, operations[op->kind].name);
    if (op->place) {
        g_string_append(g_string_append_c(text, ' '), op->place);
    }
    for (const char *letter = operations[op->kind].arguments; *letter; letter++) {
        g_string_append_c(text, ' ');
        if (*letter == 'P' || *letter == 'O') {
            g_string_append(text, paths->at[*letter == 'P' ? op->path : op->other].word);
        } else if (*letter == 'F' || *letter == 'A' || *letter == 'I') {
            write_flags(text, flags_for(*letter), op->flags);
        } else if (*letter == 'M') {
            write_number(g_string_append_c(text, '0'), op->mode, 8);
        } else {
            write_number(text, *letter == 'S' ? op->offset : op->length, 10);
        }
    }
}

void jlang_write_operations(GString *text, const Workload *workload, const char *separator)
{
    for (unsigned i = 0; i < workload->operations->len; i++) {
        write_operation(g_string_append(text, i ? separator : ""), workload->paths,
                        workload_at(workload, i));
    }
}

void jlang_write(GString *text, const Workload *workload)
{
    unsigned last = workload->operations->len;

    while (last && !operations[workload_at(workload, last - 1)->kind].persists) {
        last--;
    }
    g_string_append(g_string_append(text, "# " SKELETON " "), workload->skeleton->str);
    g_string_append(text, "\n# define\n" PATHS_ROOT_WORD "\n");
    for (unsigned i = 1; i < workload->paths->count; i++) {
        g_string_append_c(g_string_append(text, workload->paths->at[i].text), '\n');
    }
    g_string_append(text, "\n# declare\nlocal_checkpoint\n\n# setup\n");
    for (unsigned i = 0; i < workload->operations->len; i++) {
        const Operation *op = workload_at(workload, i);

        write_operation(g_string_append(text, i == workload->setup_count ? "\n# run\n" : ""),
                        workload->paths, op);
        if (operations[op->kind].persists && i >= workload->setup_count) {
            g_string_append(text, i + 1 == last ? "\ncheckpoint 1" : "\ncheckpoint 0");
        }
        g_string_append_c(text, '\n');
    }
}

WorkloadId jlang_id(const Workload *workload)
{
    g_autoptr(GString) text = g_string_sized_new(512);
    WorkloadId id;

    write_number(text, workload->setup_count, 10);
    g_string_append_c(g_string_append(text, workload->skeleton->str), '\n');
    jlang_write_operations(text, workload, "\n");
    g_snprintf(id.text, sizeof id.text, "%016" G_GINT64_MODIFIER "x",
               (guint64)XXH3_64bits(text->str, text->len));
    return id;
}
