/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How many images lead to each observation, over passes whose spaces include those before them. The
 * count is exact if the last pass was exhaustive, and otherwise never more than was covered.
 */
#pragma once

#include "tester/tally.h"

typedef struct Counts Counts;
typedef struct Attempt Attempt;

Counts *counts_new(void);
void counts_free(Counts *counts);

/* Begins to count a pass. If it is not the @first, some of its images have been counted before. */
Attempt *attempt_new(Counts *counts, bool first);

/* Notes that @image leads to @seen, and whether it needed an examination of its own. */
void attempt_count(Attempt *attempt, Seen *seen, const Image *image, bool examined);

/* Forgets the weights so far, since the images are about to be offered anew. */
void attempt_restart(Attempt *attempt);

/* Frees it. If it was @exhaustive, the weights of its images count. */
void attempt_end(Attempt *attempt, bool exhaustive);

/* Sets the images of each of the @observations from tally_list(), and returns their sum. */
double counts_write(const Counts *counts, Observations observations);
