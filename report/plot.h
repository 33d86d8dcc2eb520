/* A comparison of algorithms as an SVG plot: a bar for the images that each examined. */
#pragma once

#include "common/json.h"

/* Each job has @algorithms rows in a run. */
char *plot_comparison(const json_t *rows, size_t algorithms);
