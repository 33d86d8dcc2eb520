/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs an xfstest once. Its power cuts become the checkpoints of the trace. */
#pragma once

#include "tracer/tracer.h"

/* As tracer_run(), but it gives no history. If the test does not run, @skip gets the reason. */
bool xfstest_trace(Arena *arena, const Tracer *tracer, const TestCase *test, const char *path,
                   Recording *recording, const char **skip, GError **error);
