/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a group of findings to its reproducer, which those of one cause share. */
#pragma once

#include "campaign/minimise.h"
#include "formats/store.h"

/* A group's first workload, made small. */
typedef struct {
    TestCase *test;     /* as it was */
    Workload *smallest; /* NULL if that is the same, or it is no J-lang */
    char *cause;        /* NULL if it is no J-lang */
} Shrunk;

void shrunk_clear(Shrunk *shrunk);

bool reproduce_shrink(Minimiser *minimiser, const Testbed *bed, const Group *group, Shrunk *shrunk,
                      GError **error);

/* Returns what a minimised test has in common with the others of its bug. */
char *reproduce_cause(const TestCase *test, const Workload *workload);

/*
 * Stores a reproducer, unless the store has that one, and sets that of @group to its id, in @arena.
 * It stays NULL if none could be run; or, unless @in_any_case, if none showed the finding.
 */
bool reproduce_make(Arena *arena, Store *store, const Testbed *bed, const Shrunk *shrunk,
                    bool in_any_case, Group *group, GError **error);

/* Writes those files of the groups' reproducers that are not there. One that was edited stays. */
bool reproduce_write_files(Store *store, GError **error);
