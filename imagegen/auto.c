/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * auto: exhaustive wherever that fits the budget after pruning, and beyond it a stated coverage.
 * The samples come first, except on a long trace. That wastes nothing: each one that needs an
 * examination belongs to a class of images that exhaustive coverage would have to examine too.
 */
#include "imagegen/ladder.h"
#include "imagegen/samples.h"

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    if (generation->spread && !sample_spread(generation, false)) {
        return true;
    }

    g_autoptr(ImageList) list = image_list_new(generation->space, NULL, MAX_LISTED);

    if (!(list && image_list_count(list) <= generation->budget) &&
        !ladder_is_needless(generation)) {
        ladder_climb(generation);
    }
    ladder_finish(generation, list);
    return true;
}

ALGORITHM(auto, .uses = USES_PRUNING, .generate = generate)
