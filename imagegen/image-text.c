/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/image-text.h"

#include "common/search.h"

static void append_range(GString *text, uint32_t first, uint32_t last)
{
    g_string_append_printf(text, first == last ? "%u" : "%u-%u", first, last);
}

/* Appends the units from @first up to @end. */
static void append_run(GString *text, const Space *space, uint32_t first, uint32_t end)
{
    uint32_t last_whole = count_up_to(space->first_units, end) - 1; /* the id of the last to end */

    for (uint32_t stop; first < end; first = stop) {
        const Unit *unit = space_unit(space, first);

        g_string_append(text, text->len ? "," : "");
        if (unit->piece == 0 && unit->write_id <= last_whole) {
            stop = g_array_index(space->first_units, uint32_t, last_whole);
            append_range(text, unit->write_id, last_whole);
        } else {
            stop = MIN(end, g_array_index(space->first_units, uint32_t, unit->write_id));
            g_string_append_printf(text, "%u/", unit->write_id);
            append_range(text, unit->piece, space_unit(space, stop - 1)->piece);
        }
    }
}

/* Returns the units in the order of submission, which reads better, if that changes nothing. */
static Image *in_submission_order(const Image *image)
{
    g_autoptr(Image) sorted = image_new(image->space);
    g_autofree bool *landed = image_landed(image);

    for (uint32_t i = 0; i < image->space->units->len; i++) {
        if (landed[i]) {
            image_land(sorted, i);
        }
    }
    return XXH128_isEqual(image_hash(sorted), image_hash(image)) ? g_steal_pointer(&sorted) : NULL;
}

char *image_to_text(const Image *image)
{
    g_autoptr(Image) sorted = in_submission_order(image);
    const uint32_t *units = (uint32_t *)(sorted ? sorted : image)->units->data;
    GString *text = g_string_new(NULL);

    for (unsigned i = 0, next = 1; i < image->units->len; i = next++) {
        while (next < image->units->len && units[next] == units[next - 1] + 1) {
            next++;
        }
        append_run(text, image->space, units[i], units[next - 1] + 1);
    }
    return g_string_free(text, FALSE);
}

static bool parse_range(const char *text, uint64_t *first, uint64_t *last)
{
    g_auto(GStrv) ends = g_strsplit(text, "-", 2);

    return ends[0] && g_ascii_string_to_unsigned(ends[0], 10, 0, UINT32_MAX, first, NULL) &&
           g_ascii_string_to_unsigned(ends[ends[1] != NULL], 10, *first, UINT32_MAX, last, NULL);
}

static bool land_item(Image *image, const char *item)
{
    g_auto(GStrv) parts = g_strsplit(item, "/", 2);
    const GArray *first_units = image->space->first_units;
    uint64_t first, last;

    if (!parts[0] || !parse_range(parts[0], &first, &last) || first == 0 ||
        last >= first_units->len) {
        return false;
    }
    uint32_t start = g_array_index(first_units, uint32_t, first - 1),
             end = g_array_index(first_units, uint32_t, last);
    if (parts[1]) {
        if (first != last || !parse_range(parts[1], &first, &last) || last >= end - start) {
            return false;
        }
        end = start + (uint32_t)last + 1;
        start += (uint32_t)first;
    }
    for (; start < end; start++) {
        image_land(image, start);
    }
    return true;
}

Image *image_from_text(const Space *space, const char *text, GError **error)
{
    g_autoptr(Image) image = image_new(space);
    g_auto(GStrv) items = g_strsplit(text, ",", -1);

    for (char **item = items; *item; item++) {
        if (!land_item(image, *item)) {
            fail_input(error, "'%s' names no write of the trace; 'powercut show' lists them",
                       *item);
            return NULL;
        }
    }
    return g_steal_pointer(&image);
}

bool image_text_find_torn(const char *text, bool *torn, uint32_t last_id)
{
    g_auto(GStrv) items = g_strsplit(text, ",", -1);
    bool any = false;

    for (char **item = items; *item; item++) {
        char *end;
        uint64_t id = g_ascii_strtoull(*item, &end, 10);

        if (*end == '/' && id <= last_id) {
            any = torn[id] = true;
        }
    }
    return any;
}
