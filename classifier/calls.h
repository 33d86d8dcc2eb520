/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells a state in the workload's own terms: which of its calls have reached the disk out of turn.
 */
#pragma once

#include "classifier/classify.h"

/* Returns a sentence, or NULL if @tree shows nothing of the kind. */
const char *calls_out_of_order(Arena *arena, const Evidence *evidence, Tree tree,
                               const Crash *crash);
