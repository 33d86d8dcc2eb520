/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/signature.h"

#include "common/text.h"

#define MAX_LINE 160

#define FACT_WORD(name, word) word,
const char *const fact_names[] = {FACTS(FACT_WORD) NULL};
G_STATIC_ASSERT(FACT_COUNT <= 8 * sizeof(Facts) && FACT_ASKED < 64);

const char *const added_keys[] = {"mkfs_options", "mount_options", "recovery_options", NULL};

static gboolean append_stand_in(const GMatchInfo *match, GString *text, gpointer data G_GNUC_UNUSED)
{
    g_autofree char *number = g_match_info_fetch(match, 1);

    g_string_append_c(text, *or_empty(number) ? 'N' : '_');
    return FALSE;
}

char *complaint_normalised(const char *line)
{
    static GRegex *varying;
    g_autofree char *printable = text_printable(line, false);

    if (g_once_init_enter(&varying)) {
        g_once_init_leave(
            &varying,
            g_regex_new(
                "\\b(\\w{8}(?:-\\w{4}){3}-\\w{12}|0x\\w+|[a-f]*\\d[\\da-f]*)\\b|(?<!\\w)(?:'[^']*'|"
                "\"[^\"]*\"|/[^\\s):,]*)|(?<= name )\\S+|(?<=comm )[^\\s:]+",
                0, 0, NULL));
    }

    g_autofree char *text =
        g_regex_replace_eval(varying, printable, -1, 0, 0, append_stand_in, NULL, NULL);
    return g_strstrip(g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), MAX_LINE)));
}

static GStrv lines_of(const Signature *signature)
{
    return g_strsplit(or_empty(signature->says), "\n", -1);
}

static bool has_line(const Signature *signature, const char *line)
{
    g_auto(GStrv) lines = lines_of(signature);

    return g_strv_contains((const char *const *)lines, line);
}

static void add_line(Signature *signature, const char *line)
{
    g_autofree char *all = g_strjoin("\n", signature->says ? signature->says : line,
                                     signature->says ? line : NULL, NULL);

    if (*line && !has_line(signature, line)) {
        signature->says = g_intern_string(all);
    }
}

void signature_add_line(Signature *signature, const char *line)
{
    g_autofree char *normal = complaint_normalised(line);

    add_line(signature, normal);
}

static Facts naming_facts(const Signature *signature)
{
    return signature->facts &
           ((signature->consequence >= DURABLE_MISSING ? FACT(ASKED) : FACT(SYNC)) - 1);
}

bool signature_covers(const Signature *part, const Signature *whole)
{
    if (part->consequence != whole->consequence || naming_facts(part) & ~whole->facts ||
        (whole->facts ^ part->facts) & (FACT(FAIL) | FACT(CRASHES) | FACT(LIVE))) {
        return false;
    }
    for (size_t i = 0; i < ADDED_KEYS; i++) {
        if (!strstr(or_empty(whole->added[i]), or_empty(part->added[i]))) {
            return false;
        }
    }

    g_auto(GStrv) lines = lines_of(part);
    return !*lines || has_line(whole, *lines);
}

static void append_word(GString *text, const char *key, const char *value)
{
    g_autofree char *word = text_shell_word(value);

    g_string_append_printf(text, " %s=%s", key, word);
}

char *signature_text(const Signature *signature, bool all)
{
    GString *text = g_string_new(consequence_names[signature->consequence]);
    Facts facts = all ? signature->facts : naming_facts(signature);
    g_auto(GStrv) lines = lines_of(signature);

    for (Fact fact = 0; fact < FACT_COUNT; fact++) {
        if (facts >> fact & 1) {
            g_string_append_printf(text, " %s", fact_names[fact]);
        }
    }
    for (size_t i = 0; i < ADDED_KEYS; i++) {
        if (signature->added[i]) {
            append_word(text, added_keys[i], signature->added[i]);
        }
    }
    for (size_t i = 0; lines[i] && (all || !i); i++) {
        append_word(text, "says", lines[i]);
    }
    return g_string_free(text, FALSE);
}

bool signature_parse(const char *text, Signature *signature)
{
    g_auto(GStrv) words = NULL;
    int index = g_shell_parse_argv(text, NULL, &words, NULL)
                    ? text_choose(*words, "consequence", consequence_names, NULL)
                    : -1;

    *signature = (Signature){.consequence = MAX(index, 0)};
    for (size_t i = 1; index >= 0 && words[i]; i++) {
        g_auto(GStrv) pair = g_strsplit(words[i], "=", 2);

        if (!*pair || !pair[1]) {
            index = text_choose(words[i], "fact", fact_names, NULL);
            signature->facts |= (Facts)1 << MAX(index, 0);
        } else if (g_str_equal(*pair, "says")) {
            add_line(signature, pair[1]);
        } else if ((index = text_choose(*pair, "key", added_keys, NULL)) >= 0) {
            signature->added[index] = g_intern_string(pair[1]);
        }
    }
    return index >= 0;
}
