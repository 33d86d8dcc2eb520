/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "waivers/waivers.h"

#include "common/text.h"

#include <fnmatch.h>

static bool matches(const char *pattern, const char *text)
{
    return text && fnmatch(pattern, text, FNM_CASEFOLD | FNM_EXTMATCH) == 0;
}

/* "{key}" stands for the regular expression that the profile has under that key. */
static bool line_matches(const Plea *plea, const char *pattern, const char *line,
                         const char *normal)
{
    if (*pattern != '{') {
        return matches(pattern, normal);
    }

    g_autofree char *key = g_strndup(pattern + 1, strcspn(pattern + 1, "}"));
    const char *regex = or_empty(pairs_get(plea->profile, key));
    return line && *regex && g_regex_match_simple(regex, line, 0, 0);
}

/* Returns 0 if it names none. */
static uint64_t inode_in(const char *line)
{
    const char *word = strcasestr(or_empty(line), "inode ");

    return word ? g_ascii_strtoull(word + strlen("inode "), NULL, 10) : 0;
}

/* Whether fsck or the kernel has said such a line; if @inode is not 0, of that. */
static bool is_logged(const Plea *plea, const char *pattern, uint64_t inode)
{
    g_autofree char *both = plea->logs ? g_strjoin("\n", or_empty(plea->logs->of[STEP_FSCK]),
                                                   or_empty(plea->logs->of[STEP_KERNEL]), NULL)
                                       : NULL;
    g_auto(GStrv) lines = g_strsplit(or_empty(both), "\n", -1);

    for (char **line = lines; *line; line++) {
        g_autofree char *normal = complaint_normalised(*line);

        if ((!inode || inode_in(*line) == inode) && line_matches(plea, pattern, *line, normal)) {
            return true;
        }
    }
    return false;
}

static bool setting_matches(const char *pattern, const char *value)
{
    g_auto(GStrv) items = text_split_list(or_empty(value));
    bool found = matches(pattern, value);

    for (char **item = items; *item && !found; item++) {
        found = matches(pattern, *item);
    }
    return found;
}

static bool holds(const Condition *condition, const Plea *plea)
{
    const char *key = condition->key, *pattern = condition->value;

    if (condition->any) {
        return condition->any & plea->signature.facts;
    }
    if (g_str_equal(key, "says")) {
        return line_matches(plea, pattern, plea->line, plea->signature.says);
    }
    if (g_str_equal(key, "logged")) {
        return is_logged(plea, pattern, 0);
    }
    if (g_str_equal(key, "inode_of")) {
        return inode_in(plea->line) && is_logged(plea, pattern, inode_in(plea->line));
    }
    for (size_t i = 0; i < ADDED_KEYS; i++) {
        if (g_str_equal(key, added_keys[i]) && setting_matches(pattern, plea->signature.added[i])) {
            return true;
        }
    }
    return setting_matches(pattern, pairs_get(plea->profile, key));
}

/*
 * A bug that is known without --fail or --crashes would hide a worse one that needs those. But a
 * sync that returned before the drive failed has swallowed no error.
 */
static bool excuses(const Waiver *waiver, const Plea *plea)
{
    Facts facts = plea->signature.facts,
          harder = FACT_IF(FAIL, !(facts & FACT(BEFORE_ERROR))) | FACT(CRASHES) | FACT(LIVE),
          unnamed = waiver->by_design ? 0 : (facts & harder) | plea->needed;

    if (!(waiver->consequences >> plea->signature.consequence & 1)) {
        return false;
    }
    EACH(condition, waiver->conditions) {
        if (holds(condition, plea) == condition->negated) {
            return false;
        }
        unnamed &= ~condition->any;
    }
    return !unnamed && matches(waiver->fs, or_empty(pairs_get(plea->profile, "name"))) &&
           (matches(waiver->operations, plea->skeleton) ||
            matches(waiver->operations, plea->steps));
}

const Waiver *waivers_find(Waivers waivers, const Plea *plea)
{
    EACH(waiver, waivers) {
        if (excuses(waiver, plea)) {
            return waiver;
        }
    }
    return NULL;
}

const Waiver *waivers_find_all(Waivers waivers, Plea plea)
{
    g_auto(GStrv) lines = g_strsplit(or_empty(plea.signature.says), "\n", -1);
    const Waiver *found = NULL;

    for (unsigned i = MAX(g_strv_length(lines), 1); i--;) {
        plea.signature.says = lines[i];
        if (!(found = waivers_find(waivers, &plea))) {
            break;
        }
    }
    return found;
}

bool waiver_admits_loss(const Waiver *waiver)
{
    EACH(condition, waiver->conditions) {
        if (condition->negated && condition->any == FACT(ASKED)) {
            return true;
        }
    }
    return !waiver->by_design;
}

void waived_add(Arena *arena, WaivedList *list, Waived more)
{
    EACH(entry, *list) {
        if (g_str_equal(entry->note, more.note)) {
            entry->images += more.images;
            entry->workloads += more.workloads;
            return;
        }
    }
    LIST_ADD(arena, *list, more)->note = arena_text(arena, more.note);
}

const char *waived_text(Arena *arena, const Waived *waived)
{
    return arena_printf(arena, "%s; waived in %s image%s%s", waived->note,
                        count_text(waived->images).text, plural(waived->images),
                        waived->workloads
                            ? arena_printf(arena, " of %.0f workload%s", (double)waived->workloads,
                                           plural((double)waived->workloads))
                            : "");
}
