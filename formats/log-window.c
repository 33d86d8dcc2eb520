/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/log-window.h"

#include "common/text.h"
#include "formats/log-order.h"

/* Returns the index of the first mark from @first on that has @name; any, if that is NULL. */
static unsigned find_mark(const Log *log, unsigned first, const char *name)
{
    for (; first < log->entries->len; first++) {
        const char *mark = g_array_index(log->entries, LogEntry, first).mark;

        if (mark && (name ? g_str_equal(mark, name) : !g_str_equal(mark, LOG_END_MARK))) {
            break;
        }
    }
    return first;
}

static bool fail_mark(const Log *log, unsigned first, const char *name, GError **error)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    for (unsigned i = first; (i = find_mark(log, i, NULL)) < log->entries->len && marks->len < 50;
         i++) {
        g_ptr_array_add(marks, g_array_index(log->entries, LogEntry, i).mark);
    }
    g_autofree char *suggestion = marks->len ? text_suggest(name, (const char *const *)marks->pdata)
                                             : g_strdup("it has none at all");
    return fail_input(error, "has no mark '%s'%s; %s", name, first ? " after the first crash" : "",
                      suggestion);
}

static bool find_marks(const Log *log, const Options *options, unsigned *first, unsigned *end,
                       GError **error)
{
    const char *from = options->from, *to = options->to;
    unsigned count = log->entries->len, ours = find_mark(log, 0, "start");
    unsigned mark = from            ? find_mark(log, 0, from)
                    : ours < count  ? ours
                    : options->base ? count
                                    : find_mark(log, 0, NULL);

    if (mark == count && (from || !options->base)) {
        return from ? fail_mark(log, 0, from, error)
                    : fail_input(error, "has no mark after which its file system exists; give "
                                        "--base, the disk as it was before the log");
    }
    *first = mark == count ? 0 : mark + 1;
    *end = MIN(find_mark(log, *first, to ? to : LOG_END_MARK),
               !to && mark == ours ? find_mark(log, *first, "end") : count);
    return !to || *end < count || fail_mark(log, *first, to, error);
}

/* Begins a clause of the caveat. */
static GString *next_clause(const Window *window)
{
    return g_string_append(window->caveat, window->caveat->len ? "; " : "");
}

static char *describe_place(const Log *log, unsigned entry)
{
    unsigned mark = entry;

    while (mark && !g_array_index(log->entries, LogEntry, mark - 1).mark) {
        mark--;
    }
    return mark ? g_strdup_printf("entry %u, after the mark '%s'", entry,
                                  g_array_index(log->entries, LogEntry, mark - 1).mark)
                : g_strdup_printf("entry %u", entry);
}

static void note_doubt(const Log *log, const LogDoubt *doubt, const Window *window)
{
    g_string_append_printf(next_clause(window),
                           "the log does not say whether the FUA write of entry %u or the plain "
                           "write of entry %u was the last to write sector %" G_GUINT64_FORMAT,
                           doubt->fua, doubt->plain, doubt->extent.offset / log->sector_size);
}

/*
 * Unless --fua-write settles it, the window ends where a disk would be a guess. If the disk at its
 * start is one already, nothing is certain, and there the FUA write is taken to be the newer.
 */
static bool settle_order(Log *log, const Options *options, Window *window, GError **error)
{
    g_autoptr(GArray) doubts = log_find_doubts(log, window->first, window->end, error);
    const LogDoubt *assumed = NULL;
    bool fua_wins = options->fua_write == FUA_IS_NEWER;
    unsigned index = 0, count = 0;

    if (!doubts) {
        return false;
    }
    for (; index < doubts->len && (OPTION_GIVEN(options, fua_write) ||
                                   g_array_index(doubts, LogDoubt, index).plain < window->first);
         index++) {
        const LogDoubt *doubt = &g_array_index(doubts, LogDoubt, index);

        if (fua_wins) {
            log_let_fua_win(log, doubt);
        }
        if (doubt->lasts || doubt->plain >= window->first) {
            assumed = count++ ? assumed : doubt;
        }
    }
    if (assumed) {
        note_doubt(log, assumed, window);
        g_string_append_printf(window->caveat,
                               ", and the FUA write is assumed to be the %s (places in doubt: %u), "
                               "so trust a finding only if '--fua-write %s' shows it too",
                               fua_wins ? "newer" : "older", count, fua_wins ? "older" : "newer");
    }
    if (index < doubts->len) {
        window->end = log_stop_at_doubt(log, doubts, index, window->end);
        window->partial = true;
        g_autofree char *place = describe_place(log, window->end);
        note_doubt(log, &g_array_index(doubts, LogDoubt, index), window);
        g_string_append_printf(window->caveat,
                               ", so that plain write is not covered, nor any crash from %s; "
                               "'--fua-write newer' or 'older' goes on",
                               place);
    }
    return true;
}

/* The window's last mark is missing if it reaches the end of the log. */
static void note_missing_end(const Log *log, Window *window)
{
    if (window->end == log->entries->len) {
        g_autofree char *place = describe_place(log, window->end);

        window->partial = true;
        g_string_append_printf(next_clause(window),
                               "the log has no end mark, as when its device was full or it was "
                               "copied before the target was removed, so the run is not covered "
                               "from %s",
                               place);
    }
}

bool log_find_window(Log *log, const char *path, const Options *options, Window *window,
                     GError **error)
{
    if (!find_marks(log, options, &window->first, &window->end, error)) {
        g_prefix_error(error, "%s: ", path);
        return false;
    }
    note_missing_end(log, window);
    return settle_order(log, options, window, error);
}
