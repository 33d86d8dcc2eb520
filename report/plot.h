/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A comparison of algorithms as an SVG plot: a bar for the images that each examined. */
#pragma once

#include "model/answers.h"

/* Each job has @algorithms rows in a run. */
char *plot_comparison(Comparisons rows, size_t algorithms);
