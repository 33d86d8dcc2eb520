/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/text.h"

#include "common/file.h"
#include "common/inputs.h"

#include <stdio.h>

#define MAX_TEXT_FILE (1 << 20)

char *text_from_bytes(const void *bytes, size_t size)
{
    GString *text = g_string_sized_new(size);
    const char *at = bytes, *end = at + size;

    while (at < end) {
        gunichar c = g_utf8_get_char_validated(at, end - at);

        if (c == 0 || c >= (gunichar)-2 || (c == '\\' && at + 1 < end && at[1] == 'x')) {
            g_string_append_printf(text, "\\x%02x", (unsigned char)*at++);
        } else {
            g_string_append_unichar(text, c);
            at = g_utf8_next_char(at);
        }
    }
    return g_string_free(text, FALSE);
}

char *text_printable(const char *text, bool multiline)
{
    g_autofree char *valid =
        g_utf8_validate(text, -1, NULL) ? NULL : text_from_bytes(text, strlen(text));
    GString *result = g_string_new(NULL);

    for (const char *at = valid ? valid : text; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);

        if (g_unichar_isprint(c) || (multiline && (c == '\n' || c == '\t'))) {
            g_string_append_unichar(result, c);
        } else if (c == '\n' || c == '\t') {
            g_string_append(result, c == '\n' ? "\\n" : "\\t");
        } else {
            g_string_append_printf(result, c < 0x80 ? "\\x%02x" : "\\u%04x", c);
        }
    }
    return g_string_free(result, FALSE);
}

static char *read_bounded(FILE *file, const char *path, size_t *size, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    char piece[4096];

    for (size_t got;
         file && bytes->len <= MAX_TEXT_FILE && (got = fread(piece, 1, sizeof piece, file));) {
        g_string_append_len(bytes, piece, (gssize)got);
    }
    if (!file || ferror(file)) {
        fail_input(error, "%s: %s", path, g_strerror(errno));
        return NULL;
    }
    if ((*size = bytes->len) > MAX_TEXT_FILE) {
        fail_input(error, "%s: is over 1 MiB; is it the right file?", path);
        return NULL;
    }
    return g_string_free(g_steal_pointer(&bytes), FALSE);
}

char *text_read_file(const char *path, GError **error)
{
    g_autoptr(FILE) file = fopen(path, "rbe");

    inputs_note(path);
    return text_read_stream(file, path, error);
}

char *text_read_stream(FILE *file, const char *path, GError **error)
{
    size_t size;
    g_autofree char *bytes = read_bounded(file, path, &size, error);

    if (!bytes) {
        return NULL;
    }
    const char *at = bytes, *end = at + size, *invalid;
    g_autoptr(GString) text = g_string_sized_new(size);
    unsigned line = 1;

    g_utf8_validate(at, (gssize)size, &invalid);
    at += size >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    for (; at < invalid; at++) {
        if (*at != '\r' || at + 1 == end || at[1] != '\n') {
            g_string_append_c(text, *at == '\r' ? '\n' : *at);
            line += *at == '\r' || *at == '\n';
        }
    }
    if (invalid != end) {
        fail_input(error, "%s:%u: byte 0x%02x is not UTF-8 text; save the file as UTF-8", path,
                   line, (unsigned char)*invalid);
        return NULL;
    }
    return g_string_free(g_steal_pointer(&text), FALSE);
}

char *text_shell_word(const char *text)
{
    bool plain = *text && !text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+.,:/=@%")];

    return plain ? g_strdup(text) : g_shell_quote(text);
}

/* Undoes text_valid(), unless a file has that very name. */
static char *bytes_of_name(const char *text)
{
    g_autoptr(GString) bytes = g_string_new(NULL);

    for (const char *at = text; *at; at++) {
        bool is_escape =
            at[0] == '\\' && at[1] == 'x' && g_ascii_isxdigit(at[2]) && g_ascii_isxdigit(at[3]);

        g_string_append_c(bytes, is_escape ? (char)(g_ascii_xdigit_value(at[2]) << 4 |
                                                    g_ascii_xdigit_value(at[3]))
                                           : *at);
        at += is_escape ? 3 : 0;
    }
    return g_strdup(g_utf8_validate(bytes->str, -1, NULL) || g_file_test(text, G_FILE_TEST_EXISTS)
                        ? text
                        : bytes->str);
}

char *text_typed_path(const char *path)
{
    g_autofree char *bytes = bytes_of_name(path);

    return text_typed_word(bytes);
}

/* Every shell has printf, but drops a last line break from its output. Not every shell has $''. */
char *text_typed_word(const char *text)
{
    g_autofree char *printable = text_printable(text, false);
    bool ends_line = g_str_has_suffix(text, "\n");

    if (g_str_equal(printable, text)) {
        return text_shell_word(text);
    }

    GString *word = g_string_new(ends_line ? "$'" : "\"$(printf '");

    for (const char *at = text; *at; at++) {
        g_string_append_printf(
            word,
            g_ascii_isalnum(*at) || strchr("_./", *at) || (*at == '-' && at > text) ? "%c"
                                                                                    : "\\%03o",
            (unsigned char)*at);
    }
    return g_string_free(g_string_append(word, ends_line ? "'" : "')\""), FALSE);
}

bool text_has_suffix(const char *text, const char *suffix)
{
    return strlen(text) >= strlen(suffix) &&
           g_ascii_strcasecmp(text + strlen(text) - strlen(suffix), suffix) == 0;
}

GStrv text_split_list(const char *text)
{
    g_auto(GStrv) parts = g_strsplit_set(text, ", \t", -1);
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();

    for (char **part = parts; *part; part++) {
        if (**part) {
            g_strv_builder_add(items, *part);
        }
    }
    return g_strv_builder_end(items);
}

static size_t edit_distance(const char *a, const char *b)
{
    size_t size = strlen(b);
    g_autofree size_t *row = g_new(size_t, size + 1);

    for (size_t j = 0; j <= size; j++) {
        row[j] = j;
    }
    for (; *a; a++) {
        size_t diagonal = row[0]++;

        for (size_t j = 1; j <= size; j++) {
            size_t replace = diagonal + (g_ascii_tolower(*a) != g_ascii_tolower(b[j - 1]));
            size_t skip = MIN(row[j], row[j - 1]) + 1;

            diagonal = row[j];
            row[j] = MIN(replace, skip);
        }
    }
    return row[size];
}

const char *text_nearest(const char *word, const char *const *known)
{
    const char *best = NULL;
    size_t limit = strlen(word) > 4 ? 3 : 2;

    for (size_t length = strlen(word); *known; known++) {
        size_t distance = length > strlen(*known) + limit ? limit : edit_distance(word, *known);

        if (distance < limit) {
            best = *known;
            limit = distance;
        }
    }
    return best;
}

char *text_suggest(const char *word, const char *const *known)
{
    const char *nearest = text_nearest(word, known);
    g_autofree char *all = g_strjoinv(", ", (char **)known);

    return nearest ? g_strdup_printf("did you mean '%s'?", nearest)
                   : g_strconcat("choose from ", all, NULL);
}

char *text_last_lines(const char *text, unsigned count)
{
    g_autofree char *copy = g_strchomp(g_strdup(text));
    const char *at = copy + strlen(copy);

    while (at > copy && (at[-1] != '\n' || --count)) {
        at--;
    }
    return g_strchug(g_strdup(at));
}

bool text_parse_size(const char *text, uint64_t *size)
{
    static const char units[] = "KMGT";
    char *end;
    uint64_t number = g_ascii_strtoull(text, &end, 10);
    const char *unit = *end ? strchr(units, g_ascii_toupper(*end)) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;

    *size = number << shift;
    return g_ascii_isdigit(*text) && number <= (uint64_t)INT64_MAX >> shift &&
           (!*end || (unit && (!end[1] || g_ascii_strcasecmp(end + 1, "iB") == 0)));
}

int text_choose(const char *word, const char *noun, const char *const *known, GError **error)
{
    for (int i = 0; known[i]; i++) {
        if (g_ascii_strcasecmp(word, known[i]) == 0) {
            return i;
        }
    }
    g_autofree char *suggestion = text_suggest(word, known);
    fail_input(error, "unknown %s '%.200s'; %s", noun, word, suggestion);
    return -1;
}

bool text_parse_set(const char *text, const char *noun, const char *const *known, uint64_t *set,
                    GError **error)
{
    g_auto(GStrv) words = text_split_list(text);

    for (char **word = words; *word; word++) {
        int index = text_choose(*word, noun, known, error);

        if (index < 0) {
            return false;
        }
        *set |= 1ULL << index;
    }
    return true;
}

bool text_parse_flags(const char *text, const char *noun, const char *const *known, unsigned *flags,
                      GError **error)
{
    uint64_t set = 0;
    bool ok = text_parse_set(text, noun, known, &set, error);

    *flags |= (unsigned)set;
    return ok;
}

CountText count_text(double count)
{
    CountText result;

    g_snprintf(result.text, sizeof result.text,
               count < 1e12    ? "%.0f"
               : count < 1e300 ? "%.1e"
                               : "over %.0e",
               MIN(count, 1e300));
    return result;
}
