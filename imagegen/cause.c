/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/cause.h"

typedef struct {
    const Space *space;
    uint32_t instant;
    const GArray *possible;
    bool *present; /* for each unit */
    ImageTrial *trial;
    void *data;
    bool given_up;
} Shrinking;

static bool is_present(uint32_t index, const void *data)
{
    const Shrinking *shrinking = data;

    return shrinking->present[g_array_index(shrinking->possible, uint32_t, index)];
}

static Image *current_image(const Shrinking *shrinking)
{
    Image *image = image_at(shrinking->space, shrinking->instant, is_present, shrinking);

    g_array_index(image->spans, Span, 0).last = shrinking->instant;
    return image;
}

static bool fails(Shrinking *shrinking)
{
    g_autoptr(Image) image = current_image(shrinking);
    Tried tried = shrinking->trial(image, shrinking->data);

    shrinking->given_up |= tried == TRIED_NO_MORE;
    return tried == TRIED_FAILS;
}

static void set_presence(const Shrinking *shrinking, const uint32_t *units, uint32_t count,
                         bool present)
{
    for (uint32_t i = 0; i < count; i++) {
        shrinking->present[units[i]] = present;
    }
}

/* Turns over as many as it can of the units whose presence is @present, and returns the rest. */
static GArray *shrink(Shrinking *shrinking, bool present)
{
    GArray *rest = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    for (uint32_t i = 0; i < shrinking->possible->len; i++) {
        g_array_append_vals(rest, &g_array_index(shrinking->possible, uint32_t, i),
                            is_present(i, shrinking) == present);
    }
    /* In runs of halving length, and then one by one until that changes nothing. */
    for (uint32_t run = rest->len, before; rest->len && run && !shrinking->given_up;
         run = run > 1 ? (run + 1) / 2 : rest->len < before) {
        before = rest->len;
        for (uint32_t at = 0, count; at < rest->len && !shrinking->given_up;) {
            count = MIN(run, rest->len - at);
            set_presence(shrinking, &g_array_index(rest, uint32_t, at), count, !present);
            if (fails(shrinking)) {
                g_array_remove_range(rest, at, count);
            } else {
                set_presence(shrinking, &g_array_index(rest, uint32_t, at), count, present);
                at += count;
            }
        }
    }
    return rest;
}

bool cause_find(Cause *cause, const Image *failing, uint32_t instant, ImageTrial *trial, void *data)
{
    g_autoptr(GArray) possible = space_possible(failing->space, instant);
    g_autofree bool *present = image_landed(failing);
    g_autofree bool *original = image_landed(failing);
    Shrinking shrinking = {failing->space, instant, possible, present, trial, data, false};

    if (!fails(&shrinking)) {
        return false;
    }
    cause->lost = shrink(&shrinking, false);
    cause->all_but_lost = current_image(&shrinking);
    shrinking.present = original;
    cause->kept = shrink(&shrinking, true);
    cause->only_kept = current_image(&shrinking);
    cause->minimal = !shrinking.given_up;
    return true;
}

void cause_clear(Cause *cause)
{
    g_clear_pointer(&cause->lost, g_array_unref);
    g_clear_pointer(&cause->kept, g_array_unref);
    g_clear_pointer(&cause->all_but_lost, image_free);
    g_clear_pointer(&cause->only_kept, image_free);
}
