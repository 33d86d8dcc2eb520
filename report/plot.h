/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A comparison of algorithms as an SVG plot: what each had found, against the images examined. */
#pragma once

#include "model/answers.h"

/* The rows of a job follow each other: for each of its @algorithms, one for each of the @seeds. */
char *plot_comparison(Comparisons rows, size_t algorithms, size_t seeds);
