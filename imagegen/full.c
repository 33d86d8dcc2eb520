/* SPDX-License-Identifier: GPL-2.0-or-later */
/* full: every distinct image, with no pruning. It is the reference for the others. */
#include "imagegen/image-list.h"

static bool generate(Generation *generation, GError **error)
{
    generation->nominal = nominal_orders(generation->space, NULL);
    return image_list_cover(generation, NULL, COVERAGE_EXHAUSTIVE, error);
}

ALGORITHM(full, .generate = generate)
