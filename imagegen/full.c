/* full: every distinct image, with no pruning. It is the reference for the others. */
#include "imagegen/image-list.h"

static bool generate(Generation *generation, GError **error)
{
    g_autoptr(ImageList) list = image_list_new(generation->space, NULL, generation->budget);

    if (!list) {
        return image_list_fail_budget(generation, NULL, error);
    }
    generation->nominal = nominal_orders(generation->space, NULL);
    if (image_list_offer(list, generation->sink)) {
        generation_reach(generation, COVERAGE_EXHAUSTIVE);
    }
    return true;
}

ALGORITHM(full, .generate = generate)
