/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A finding in the words of somebody who has never used powercut. */
#pragma once

#include "model/result.h"

/* Returns a clause such as "foo is empty". @finding is one of @result's. */
const char *damage_in_words(Arena *arena, const Result *result, const Finding *finding);
