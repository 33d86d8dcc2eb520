/* SPDX-License-Identifier: GPL-2.0-or-later */
/* sequential: the writes in the order of the trace, cut after each. */
#include "imagegen/samples.h"

static bool generate(Generation *generation, GError **error G_GNUC_UNUSED)
{
    generation->nominal = nominal_writes(generation->space);
    if ((!generation->spread || sample_spread(generation, true)) &&
        sample_rung(generation, COVERAGE_PREFIXES)) {
        generation_reach(generation, COVERAGE_PREFIXES);
    }
    return true;
}

ALGORITHM(sequential, .generate = generate)
