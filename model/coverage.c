#include "model/coverage.h"

const char *const coverage_names[] = {"none",  "prefixes", "each-dropped", "each-alone",
                                      "pairs", "triples",  "exhaustive",   NULL};

const char *const coverage_texts[] = {
    "a sample, with no guarantee",
    "every prefix of the writes",
    "every prefix, and every single write dropped",
    "every prefix, and every single write dropped or alone",
    "every prefix, every single write dropped or alone, and every combination of any 2 writes",
    "every prefix, every single write dropped or alone, and every combination of any 3 writes",
    "every image",
};
