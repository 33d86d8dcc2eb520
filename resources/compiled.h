/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The programs that are made of a run's C files. */
#pragma once

#include "common/process.h"
#include "model/job.h"

typedef struct {
    Arena *arena;
    TempDir *scratch;
    Pairs programs, errors; /* each by its C file */
} Compiled;

/*
 * Compiles those of @test. If it is of a job that was stored in @folder, they are taken from there:
 * a stranger's C file is not for the host's compiler.
 */
void compiled_add(Compiled *compiled, const TestCase *test, const char *folder);

/* Fails unless it has all of @test's. */
bool compiled_check(const Compiled *compiled, const TestCase *test, GError **error);

/* Copies those of a job to its folder, for the later stages, and their C files. */
bool compiled_store(const Compiled *compiled, const Job *job, GError **error);

/* Returns the text of each C file that its folder has, by the file's name. */
Pairs compiled_stored_sources(Arena *arena, const Job *job);

void compiled_clear(Compiled *compiled);
