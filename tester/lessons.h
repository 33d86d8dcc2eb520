/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Examinations, kept in a form that holds for any space of the trace in which more is torn. */
#pragma once

#include "tester/loader.h"
#include "tester/memo.h"

typedef struct Lessons Lessons;

Lessons *lessons_new(void);
void lessons_free(Lessons *lessons);

/* Notes examination number @ordinal. If they grow too large, the latest ones are forgotten. */
void lessons_add(Lessons *lessons, const Image *image, uint64_t ordinal, GArray *footprint,
                 void *outcome);

/* Tells the empty @memo of @space their outcomes, so that no class is examined a second time. */
void lessons_teach(const Lessons *lessons, Memo *memo, const Space *space);
