/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The outcomes of a litmus test. */
#pragma once

#include "model/result.h"

/* Lists each that is allowed or was seen. */
Outcomes outcomes_list(Arena *arena, const TestCase *test, Observations observations);

void outcomes_merge(Arena *arena, Outcomes *list, Outcomes more);
