/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The distinct observations of a job, and the crashes that lead to each. */
#pragma once

#include "imagegen/image.h"
#include "tester/examine.h"

typedef struct Tally Tally;
typedef struct Seen Seen;

/* The tally, and all that it returns, is in @arena. */
Tally *tally_new(Arena *arena);

/* Notes examination number @ordinal. The earliest of equal ones is kept, with its arena. */
Seen *tally_observe(Tally *tally, Examination *examination, uint64_t ordinal);

/* Notes that @image, offered as number @sequence, leads to @seen by its @uses; NULL is all. */
void tally_count(Seen *seen, const Image *image, const GArray *uses, uint64_t sequence);

/* Returns the observations in the order of discovery, with their crashes so far. */
Observations tally_list(Tally *tally);

/* After tally_list(): the place of @seen in that list. */
size_t tally_index(const Seen *seen);

/* Returns the latest crash that leaves @image. Its text is in @arena. */
Crash tally_crash(Arena *arena, const Image *image);
