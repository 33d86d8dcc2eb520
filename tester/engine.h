/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A kind of test that brings its own power cuts and verdict. It has no history, and no branches. */
#pragma once

#include "tester/examine.h"
#include "tracer/tracer.h"

/* As tracer_run(). If the test does not run, @skip gets the reason. */
typedef bool EngineTrace(Arena *arena, const Tracer *tracer, const TestCase *test, const char *path,
                         Recording *recording, const char **skip, GError **error);

struct Engine {
    const char *command;  /* that runs such a test */
    const char *unjudged; /* completes "Not judged: " */
    EngineTrace *trace;
    /*
     * Adds the test's verdict to the @examination of @image, whose accesses are the footprint of
     * the examiner's loader. If @afresh, it takes a new guest and nothing on trust.
     */
    bool (*examine)(const Examiner *examiner, const Image *image, bool afresh,
                    Examination *examination, GError **error);
};
