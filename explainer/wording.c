/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/wording.h"

#include <inttypes.h>

#define MAX_NAMED 4

void explanation_append_place(GString *text, const Write *write)
{
    if (write->what) {
        g_string_append(text, write->what);
    } else {
        g_string_append_printf(text, "%" PRIu64 " bytes at offset %" PRIu64, write->length,
                               write->offset);
    }
    if (write->drive) {
        g_string_append_printf(text, " on drive %u", write->drive);
    }
    if (write->line) {
        g_string_append_printf(text, "; line %u", write->line);
    }
}

static void append_writes(GString *text, Writes writes)
{
    size_t named = MIN(writes.count, MAX_NAMED);

    for (size_t i = 0; i < named; i++) {
        const Write *write = &writes.at[i];
        size_t pieces = write->whole ? 0 : write->pieces.count;

        g_string_append(text, i == 0 ? "" : i + 1 == writes.count ? " and " : ", ");
        for (size_t j = 0; j < pieces && pieces <= MAX_NAMED; j++) {
            g_string_append_printf(text, "%s%u",
                                   j            ? ","
                                   : pieces > 1 ? "pieces "
                                                : "piece ",
                                   write->pieces.at[j]);
        }
        if (pieces > MAX_NAMED) {
            g_string_append_printf(text, "%zu pieces", pieces);
        }
        g_string_append_printf(text, "%swrite %u (", pieces ? " of " : "", write->id);
        explanation_append_place(text, write);
        g_string_append_c(text, ')');
    }
    if (writes.count > named) {
        g_string_append_printf(text, " and %zu more", writes.count - named);
    }
}

static const Write *first_with_fua(Writes writes)
{
    EACH(write, writes) {
        if (write->fua) {
            return write;
        }
    }
    return NULL;
}

char *explanation_of_interruption(const Write *write, bool has_begun, bool is_unreadable)
{
    GString *text = g_string_new(NULL);

    g_string_printf(text, "the power failed %s write %u (",
                    has_begun ? "during" : "at the start of", write->id);
    explanation_append_place(text, write);
    g_string_append(text, !has_begun      ? ")"
                          : is_unreadable ? "), and left it unreadable"
                                          : "), and left it partly done");
    return g_string_free(text, FALSE);
}

char *explanation_text(const Explanation *explanation, MediumKind medium, bool ignores_fua)
{
    Writes lost = explanation->lost, kept = explanation->kept;
    const Write *fua = ignores_fua ? first_with_fua(lost) : NULL;
    const char *barrier = medium == MEDIUM_PMEM ? "flush of the cache lines with a fence"
                          : fua                 ? "flush"
                                                : "flush or FUA";
    bool any_lost = lost.count, any_kept = kept.count;
    GString *text = g_string_new(NULL);

    if (!any_lost) {
        g_string_append(
            text, any_kept ? "no write is lost: it shows once "
                           : "no write is lost: it shows with all that the file system had sent");
        append_writes(text, kept);
        g_string_append(text, any_kept ? " persisted, before any later one is sent" : "");
    } else if (any_kept) {
        append_writes(text, kept);
        append_writes(g_string_append(text, " persisted while "), lost);
        g_string_append_printf(text, " did not; no %s orders them", barrier);
    } else {
        append_writes(text, lost);
        g_string_append_printf(text, " did not persist; no %s had made %s durable", barrier,
                               lost.count > 1 ? "them" : "it");
    }
    if (!any_kept && explanation->after_line) {
        g_string_append_printf(text, " when line %u returned", explanation->after_line);
    }
    if (fua) {
        g_string_append_printf(text, ", and this model ignores the FUA of write %u", fua->id);
    }
    return g_string_free(g_string_append(text, explanation->minimal ? "" : " (fewer may do)"),
                         FALSE);
}
