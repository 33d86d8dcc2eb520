/* full: every distinct image, with no pruning. It is the reference for the others. */
#include "imagegen/census.h"

static bool generate(Generation *generation, GError **error)
{
    g_autoptr(Census) census = census_take(generation->space, NULL, generation->budget);

    if (!census) {
        return census_fail_budget(generation, NULL, error);
    }
    generation->nominal = nominal_orders(generation->space, NULL);
    if (census_offer(census, generation->sink)) {
        generation_reach(generation, COVERAGE_EXHAUSTIVE);
    }
    return true;
}

ALGORITHM(full, .generate = generate)
