/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/complaints.h"

#include "common/text.h"

static const char *first_alarm(Arena *arena, const char *log)
{
    static GRegex *alarm;
    g_autoptr(GMatchInfo) match = NULL;

    if (g_once_init_enter(&alarm)) {
        g_once_init_leave(
            &alarm,
            g_regex_new("(?im)^(?!.*PEBs).*(error|fail|corrupt|invalid|bad |unknown checksum).*", 0,
                        0, NULL));
    }
    return arena_take(arena, g_regex_match(alarm, log, 0, &match) ? g_match_info_fetch(match, 0)
                                                                  : text_last_lines(log, 1));
}

/* Returns what names the bug. A failed mount and an oops say that on another line. */
static const char *telling_words(Arena *arena, const Plea *plea, const char *line)
{
    const char *log = or_empty(plea->logs->of[STEP_KERNEL]), *frame = strstr(log, "RIP: 0010:");

    if (plea->signature.consequence == (Consequence)PROPERTY_MOUNTABLE && *log) {
        return arena_printf(arena, "%s; %s", line, first_alarm(arena, log));
    }
    if (plea->signature.consequence == (Consequence)PROPERTY_KERNEL_CLEAN && frame &&
        !strstr(line, "+0x")) {
        frame += strlen("RIP: 0010:");
        return arena_printf(arena, "%s in %.*s", line, (int)strcspn(frame, "+\n"), frame);
    }
    return line;
}

static Breach *breach_for(Arena *arena, Breaches *breaches, Breach new)
{
    EACH(breach, *breaches) {
        if (breach->waiver == new.waiver) {
            return breach;
        }
    }
    return LIST_ADD(arena, *breaches, new);
}

Breaches complaints_judge(Arena *arena, Waivers waivers, Plea plea, const Complaint *complaint)
{
    Signature common = plea.signature;
    Breaches breaches = {0};

    for (size_t i = 0; i <= complaint->more.count; i++) {
        const char *found = i ? complaint->more.at[i - 1] : complaint->found,
                   *colon =
                       g_str_has_prefix(found, step_names[STEP_FSCK]) ? strstr(found, ": ") : NULL;
        const char *words = telling_words(arena, &plea, plea.line = colon ? colon + 2 : found);

        plea.signature = common;
        signature_add_line(&plea.signature, words);

        Breach breach = {common.consequence,
                         i ? "/" : complaint->path,
                         properties[common.consequence].asks,
                         found,
                         .signature = common,
                         waivers_find(waivers, &plea)};
        signature_add_line(&breach_for(arena, &breaches, breach)->signature, words);
    }
    return breaches;
}
