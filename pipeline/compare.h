/* Several algorithms on the same traces. */
#pragma once

#include "pipeline/run.h"

/* Returns the algorithms that @options name, or all. */
GStrv compare_algorithms(const json_t *options, GError **error);

/*
 * Returns a row for each algorithm on each traced job of @run. A state counts as missed if another
 * algorithm found it. An algorithm that is over the budget has a "note" in place of its figures.
 */
json_t *compare_run(Run *run, char *const *algorithms, const json_t *options, GError **error);
