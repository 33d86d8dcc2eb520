/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a group of findings to its reproducer, which those of one signature share. */
#pragma once

#include "campaign/minimise.h"
#include "formats/store.h"

/* Whether shrinking it would be of no use, or cannot be done. */
bool reproduce_is_needless(const Testbed *bed, const Group *group);

/* A group's first workload, made small. */
typedef struct {
    TestCase *test;     /* as it was */
    TestCase *smallest; /* NULL if it is no J-lang, or has not shown the finding again */
    Lead lead;          /* of the last of those */
} Shrunk;

void shrunk_clear(Shrunk *shrunk);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Shrunk, shrunk_clear)

/* The lead of @shrunk may tell where the damage is. */
bool reproduce_shrink(Minimiser *minimiser, const Testbed *bed, const Group *group, Shrunk *shrunk,
                      GError **error);

/*
 * Gives @group a reproducer with the signature of @shrunk, which is made unless the store has one.
 * It gets none if none could be run; or, unless @in_any_case, if none showed the finding, or
 * if it is known and does not shrink.
 */
bool reproduce_make(Arena *arena, Store *store, Minimiser *minimiser, const Testbed *bed,
                    Shrunk *shrunk, bool in_any_case, Group *group, GError **error);

/* Writes those files of the groups' reproducers that are not there. One that was edited stays. */
bool reproduce_write_files(Store *store, GError **error);
