/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * heuristic: the thesis' algorithm. It varies only the writes that are read when the image after
 * the last write is examined, and takes the others to land as soon as they are submitted.
 */
#include "imagegen/image-list.h"

static bool generate(Generation *generation, GError **error)
{
    const Space *space = generation->space;
    g_autoptr(Image) after = image_after(space);
    const GArray *reads = generation->sink->uses(generation->sink, after);
    g_autofree bool *is_read = g_new0(bool, space->atoms->len + 1);
    g_autofree bool *varied = g_new0(bool, space->units->len + 1);
    g_autofree bool *pinned = g_new0(bool, space->units->len + 1);
    Coverage coverage = COVERAGE_EXHAUSTIVE;

    if (!reads) {
        return true;
    }
    for (unsigned i = 0; i < reads->len; i++) {
        is_read[g_array_index(reads, uint32_t, i)] = true;
    }
    for (uint32_t i = 0; i < space->units->len; i++) {
        varied[i] =
            memchr(is_read + space_unit(space, i)->atom, true, space_unit(space, i)->atom_count);
        pinned[i] = !varied[i];
        coverage = pinned[i] ? COVERAGE_NONE : coverage;
    }
    generation->nominal = nominal_orders(space, varied);
    return image_list_cover(generation, pinned, coverage, error);
}

ALGORITHM(heuristic, .uses = USES_READS, .generate = generate)
