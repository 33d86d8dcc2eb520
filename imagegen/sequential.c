/* sequential: the writes in the order of the trace, cut after each. */
#include "imagegen/samples.h"

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    generation->nominal = nominal_writes(generation->space);
    if (sample_prefixes(generation)) {
        generation_reach(generation, COVERAGE_PREFIXES);
    }
    return true;
}

ALGORITHM(sequential, .generate = generate)
