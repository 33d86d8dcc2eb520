#include "imagegen/cause.h"

typedef struct {
    const Space *space;
    uint32_t instant;
    const GArray *possible;
    bool *present; /* for each of those */
    ImageTrial *trial;
    void *data;
    bool given_up;
} Shrinking;

static bool is_present(uint32_t index, const void *present)
{
    return ((const bool *)present)[index];
}

static Image *current_image(const Shrinking *shrinking)
{
    Image *image = image_at(shrinking->space, shrinking->instant, is_present, shrinking->present);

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

static void set_presence(const Shrinking *shrinking, const uint32_t *indexes, uint32_t count,
                         bool present)
{
    for (uint32_t i = 0; i < count; i++) {
        shrinking->present[indexes[i]] = present;
    }
}

/* Turns over as many as it can of those whose presence is @present, and returns the units of the
 * rest. */
static GArray *shrink(Shrinking *shrinking, bool present)
{
    GArray *rest = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    for (uint32_t i = 0; i < shrinking->possible->len; i++) {
        g_array_append_vals(rest, &i, shrinking->present[i] == present);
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
    for (unsigned i = 0; i < rest->len; i++) {
        g_array_index(rest, uint32_t, i) =
            g_array_index(shrinking->possible, uint32_t, g_array_index(rest, uint32_t, i));
    }
    return rest;
}

bool cause_find(Cause *cause, const Image *failing, uint32_t instant, ImageTrial *trial, void *data)
{
    g_autoptr(GArray) possible = space_possible(failing->space, instant);
    g_autofree bool *landed = g_new0(bool, failing->space->units->len + 1);
    g_autofree bool *present = g_new0(bool, possible->len + 1);
    Shrinking shrinking = {failing->space, instant, possible, present, trial, data, false};

    for (unsigned i = 0; i < failing->units->len; i++) {
        landed[g_array_index(failing->units, uint32_t, i)] = true;
    }
    for (unsigned i = 0; i < possible->len; i++) {
        present[i] = landed[g_array_index(possible, uint32_t, i)];
    }
    if (!fails(&shrinking)) {
        return false;
    }
    g_autofree bool *original = g_memdup2(present, possible->len + 1);
    cause->lost = shrink(&shrinking, false);
    cause->all_but_lost = current_image(&shrinking);
    memcpy(present, original, possible->len);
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
