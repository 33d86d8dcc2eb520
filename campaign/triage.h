/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Gives the suspects of a guided search their reproducers, on one target. Shrinking one takes as
 * long as many workloads, so those that look new come first, and the rest get a share of the time.
 * Safe for several threads.
 *
 * This is when a suspect is shrunk that:
 *
 * - is the first new one of its consequence: at once, even after `--time`
 * - is new, and lacks a fact of each reproducer so far: while shrinking has taken under 50% of the
 *   time
 * - is known or has all the signature of a reproducer, but has further means: while it has taken
 *   under 40%
 * - has all the signature of a reproducer, or is a known bug that has none yet: while it has taken
 *   under 15%
 *
 * Of equals, that with the fewest facts comes first.
 */
#pragma once

#include "campaign/reproduce.h"

typedef struct Triage Triage;

/* Has the groups that @store has left unshrunk. */
Triage *triage_open(Store *store, Minimiser *minimiser, const Testbed *bed, uint32_t target,
                    GError **error);
void triage_free(Triage *triage);

/* Takes note of a @row that has been stored. */
void triage_add(Triage *triage, const WorkloadResult *row);

/* Shrinks the next suspect that is due; if @ending, only the first of a consequence. Sets @did. */
bool triage_work(Triage *triage, bool ending, bool *did, GError **error);
