/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/changes.h"

#include "classifier/diff.h"
#include "formats/canonical.h"

#include <inttypes.h>

#define MAX_VALUE_LENGTH 40
#define CONTENT_LENGTH 8

/* If @exact, nothing is cut short here or summed up. */
static void add_value(Page *page, Field field, Value value, bool exact)
{
    g_autofree char *text = value_text(value, field == FIELD_TEXT || field == FIELD_TARGET);
    long most = field == FIELD_CONTENT ? CONTENT_LENGTH : exact ? G_MAXLONG : MAX_VALUE_LENGTH;
    g_autofree char *cut = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), most));

    page_add(page, STYLE_PLAIN, "%s%s", cut, strlen(cut) < strlen(text) ? "..." : "");
}

static void add_changed_fields(Page *page, const Difference *difference, bool exact)
{
    g_autoptr(GString) touched = g_string_new(NULL);
    const FieldChange *text = NULL;
    const ByteChange *first = difference->first_difference;
    const char *separator = "";

    EACH(change, difference->fields) {
        text = change->field == FIELD_TEXT ? change : text;
    }
    EACH(change, difference->fields) {
        const char *name = field_names[change->field];

        if (!exact && g_str_has_suffix(name, "time") &&
            g_strcmp0(value_string(change->values[1]), "workload") == 0) {
            g_string_append_printf(touched, " %s", name);
        } else if (change->field != (text && text->values[0].kind && text->values[1].kind
                                         ? FIELD_CONTENT
                                         : FIELD_TEXT)) {
            page_add(page, STYLE_PLAIN, "%s%s ", separator, name);
            add_value(page, change->field, change->values[0], exact);
            page_add(page, STYLE_PLAIN, " -> ");
            add_value(page, change->field, change->values[1], exact);
            separator = ", ";
        }
    }
    if (touched->len) {
        page_add(page, STYLE_PLAIN, "%snew%s", separator, touched->str);
    }
    if (first && !text) {
        page_add(page, STYLE_PLAIN, ", first at byte %" PRIu64 ": 0x%02x -> 0x%02x", first->offset,
                 first->bytes[0], first->bytes[1]);
    }
}

static void add_new_entry(Page *page, const Entry *entry)
{
    static const Field shown[] = {FIELD_SIZE, FIELD_NLINK, FIELD_MODE, FIELD_TARGET, FIELD_TEXT};

    page_add(page, STYLE_PLAIN, "%s", entry_type_names[entry->type]);
    for (size_t i = 0; i < G_N_ELEMENTS(shown); i++) {
        if (entry_value(entry, shown[i]).kind) {
            page_add(page, STYLE_PLAIN, ", %s ", field_names[shown[i]]);
            add_value(page, shown[i], entry_value(entry, shown[i]), false);
        }
    }
}

static void write_diff(Page *page, Diff diff, Tree tree, size_t limit, bool exact)
{
    for (size_t i = 0; i < MIN(diff.count, limit); i++) {
        page_add(page, STYLE_PLAIN, "%s      %c %s  ", exact ? "  " : "", "+-~"[diff.at[i].change],
                 diff.at[i].path);
        EACH(entry, tree) {
            if (diff.at[i].change == PATH_ADDED && g_str_equal(entry->path, diff.at[i].path)) {
                add_new_entry(page, entry);
            }
        }
        add_changed_fields(page, &diff.at[i], exact);
        page_break(page);
    }
    if (diff.count > limit) {
        page_line(page, STYLE_PLAIN, "      (%zu more changes)", diff.count - limit);
    }
}

GHashTable *changes_shown_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

void changes_write(Page *page, const State *state, size_t limit, GHashTable *shown)
{
    size_t start = page->text->len;

    write_diff(page, state->tree.count ? state->diff : (Diff){0}, state->tree, limit, false);
    char *look = g_strdup_printf("%x %s", state->broken, page->text->str + start);
    const State *alike = g_hash_table_lookup(shown, look);
    g_hash_table_replace(shown, look, (gpointer)state);
    if (alike) {
        g_autoptr(Arena) arena = arena_new();

        page_line(page, STYLE_PLAIN, "      unlike state %s:", alike->id);
        write_diff(page, diff_trees(arena, alike->tree, state->tree, NULL), state->tree, limit,
                   true);
    }
}
