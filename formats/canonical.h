/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is made from JSON text, and so has to stay the same from one version to the next. */
#pragma once

#include "model/observation.h"

/* Sets its hash, and the id of its state. */
void observation_identify(Arena *arena, Observation *observation);

/* Returns "none", a number, an object with sorted keys, or a text: in quotes if @quoted. */
char *value_text(Value value, bool quoted);
