/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text from users and guests. Every result is newly allocated. */
#pragma once

#include "common/error.h"

#include <stdio.h>

/* Makes valid UTF-8 of any bytes, reversibly: NUL, an invalid byte and a \ before x become \xNN. */
char *text_from_bytes(const void *bytes, size_t size);

/* Escapes all that could steer a terminal. Line breaks and tabs stay only if @multiline. */
char *text_printable(const char *text, bool multiline);

/* Reads a text file in UTF-8. It may have a byte-order mark, and gets LF line ends. */
char *text_read_file(const char *path, GError **error);
char *text_read_stream(FILE *file, const char *path, GError **error);

/* Returns @text as one word of a shell command, quoted only if it has to be. */
char *text_shell_word(const char *text);

/*
 * The same in printable characters alone, for a command that is shown. The second takes a path that
 * may have been through text_valid().
 */
char *text_typed_word(const char *text);
char *text_typed_path(const char *path);

/* In any letter case. */
bool text_has_suffix(const char *text, const char *suffix);

/* Splits at commas and white space, leaving out empty items. */
GStrv text_split_list(const char *text);

/* Returns the one of @known that @word is probably a misspelling of, or NULL. Not allocated. */
const char *text_nearest(const char *word, const char *const *known);

/* Returns "did you mean 'x'?" or else "choose from a, b, c". */
char *text_suggest(const char *word, const char *const *known);

/* Returns the last @count lines of @text, without blanks around them. */
char *text_last_lines(const char *text, unsigned count);

/* Parses a number of bytes such as 512, 4K, 100M or 10G. */
bool text_parse_size(const char *text, uint64_t *size);

/* Returns the index of @word in @known, in any letter case; or -1, naming it an unknown @noun. */
int text_choose(const char *word, const char *noun, const char *const *known, GError **error);

/* For each word of a list, sets the bit of its index in @known. */
bool text_parse_set(const char *text, const char *noun, const char *const *known, uint64_t *set,
                    GError **error);
bool text_parse_flags(const char *text, const char *noun, const char *const *known, unsigned *flags,
                      GError **error);

/* Returns a copy of @text if that is valid UTF-8, and else as text_from_bytes(). */
static inline char *text_valid(const char *text)
{
    return g_utf8_validate(text, -1, NULL) ? g_strdup(text) : text_from_bytes(text, strlen(text));
}

/* Returns a count of images as text, which is valid until the end of the statement. */
typedef struct {
    char text[32];
} CountText;
CountText count_text(double count);

/* These two allocate nothing. */
static inline const char *or_empty(const char *text)
{
    return text ? text : "";
}

static inline const char *plural(double count)
{
    return count == 1 ? "" : "s";
}
