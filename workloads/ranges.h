/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where in a file an operation on its data falls. */
#pragma once

#include "workloads/builder.h"

/* ACE's: how far the range `end` reaches into the file. */
#define OVERLAP 2000U

/* Sets the offset and the length of @op, which comes next. A builder that draws may ignore @range.
 */
void ranges_place(const Builder *builder, Operation *op, DataRange range);
