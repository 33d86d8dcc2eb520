/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A loop over several threads. */
#pragma once

#include <stddef.h>

/* Calls @body with each index below @count, starting them in order, on up to @threads threads. */
void parallel_for(size_t count, unsigned threads, void (*body)(size_t index, void *data),
                  void *data);
