/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the running kernel has its functions. */
#pragma once

#include "guest/recorder/ranges.h"

/* Returns an empty range if it has none of that @name. The compiler's suffixes need not be given.
 */
Range symbols_find(const char *name);
