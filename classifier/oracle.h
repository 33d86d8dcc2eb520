/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds a recovered tree to what the workload had persisted. docs/durability.md gives the rules. */
#pragma once

#include "classifier/breach.h"

typedef struct Oracle Oracle;

/* Takes the history, the profile, the waivers, the plea, `unsynced` and the contents of @rules. */
Oracle *oracle_new(Judgement rules);
void oracle_free(Oracle *oracle);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Oracle, oracle_free)

/*
 * Returns the breaches in @tree at the first promise of the @crash's span at which it has any.
 * Then come those of later promises that are of another kind, and those of the last promise
 * whose writes the image has.
 */
Breaches oracle_judge(Arena *arena, const Oracle *oracle, Tree tree, const Crash *crash);

/* Returns the terms on which the last instant of the @crash is judged. */
Judgement oracle_judgement(Arena *arena, const Oracle *oracle, const Crash *crash);

/* Whether @tree is the one that the workload ended with. */
bool oracle_is_final(const Oracle *oracle, Tree tree);
