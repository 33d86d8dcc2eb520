/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a power cut can cost the user of a program, where no test says what that program promises.
 */
#pragma once

#include "classifier/classify.h"

/*
 * Names the files that were whole @before the workload, and that one of @states has neither as they
 * were nor as the workload meant them to be. Each text begins with the file, up to a colon.
 */
Texts losses_list(Arena *arena, const Evidence *evidence, const Observation *before, States states);

/* Adds those of @more that are of other files, up to a few. */
void losses_merge(Arena *arena, Texts *losses, Texts more);
