#include "report/explanation.h"

#include <inttypes.h>

#define MAX_NAMED 4

void explanation_append_place(GString *text, const json_t *write)
{
    if (json_object_get(write, "what")) {
        g_string_append(text, json_text(write, "what"));
    } else {
        g_string_append_printf(text, "%" PRId64 " bytes at offset %" PRId64,
                               json_int(write, "length"), json_int(write, "offset"));
    }
    if (json_int(write, "line")) {
        g_string_append_printf(text, "; line %" PRId64, json_int(write, "line"));
    }
}

static void append_writes(GString *text, const json_t *writes)
{
    size_t count = json_array_size(writes), named = MIN(count, MAX_NAMED), index;
    const json_t *piece;

    for (size_t i = 0; i < named; i++) {
        const json_t *write = json_array_get(writes, i);
        const json_t *pieces = json_flag(write, "whole") ? NULL : json_object_get(write, "pieces");

        g_string_append(text, i == 0 ? "" : i + 1 == count ? " and " : ", ");
        json_array_foreach(pieces, index, piece) {
            if (json_array_size(pieces) <= MAX_NAMED) {
                g_string_append_printf(text, "%s%d",
                                       index                         ? ","
                                       : json_array_size(pieces) > 1 ? "pieces "
                                                                     : "piece ",
                                       (int)json_integer_value(piece));
            }
        }
        if (json_array_size(pieces) > MAX_NAMED) {
            g_string_append_printf(text, "%zu pieces", json_array_size(pieces));
        }
        g_string_append_printf(text, "%swrite %" PRId64 " (", pieces ? " of " : "",
                               json_int(write, "write"));
        explanation_append_place(text, write);
        g_string_append_c(text, ')');
    }
    if (count > named) {
        g_string_append_printf(text, " and %zu more", count - named);
    }
}

static const json_t *first_with_fua(const json_t *writes)
{
    const json_t *write;
    size_t index;

    json_array_foreach(writes, index, write) {
        if (json_flag(write, "fua")) {
            return write;
        }
    }
    return NULL;
}

char *explanation_text(const json_t *explanation, bool ignores_fua)
{
    const json_t *lost = json_object_get(explanation, "lost"),
                 *kept = json_object_get(explanation, "kept");
    const json_t *fua = ignores_fua ? first_with_fua(lost) : NULL;
    bool any_lost = json_array_size(lost), any_kept = json_array_size(kept);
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
        g_string_append_printf(text, " did not; no flush %sorders them", fua ? "" : "or FUA ");
    } else {
        append_writes(text, lost);
        g_string_append_printf(text, " did not persist; no flush %shad made %s durable",
                               fua ? "" : "or FUA ", json_array_size(lost) > 1 ? "them" : "it");
    }
    if (!any_kept && json_int(explanation, "after_line")) {
        g_string_append_printf(text, " when line %" PRId64 " returned",
                               json_int(explanation, "after_line"));
    }
    if (fua) {
        g_string_append_printf(text, ", and this model ignores the FUA of write %" PRId64,
                               json_int(fua, "write"));
    }
    return g_string_free(
        g_string_append(text, json_flag(explanation, "minimal") ? "" : " (fewer may do)"), FALSE);
}
