/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sorts the suspects of a guided search by their causes, on one target. Shrinking one takes as long
 * as many workloads, so those that look new come first, and the rest get a share of the time. Safe
 * for several threads.
 */
#pragma once

#include "campaign/reproduce.h"

typedef struct Triage Triage;

/* Has the causes of @store, and the suspects that it has left unshrunk. */
Triage *triage_open(Store *store, Minimiser *minimiser, const Testbed *bed, uint32_t target,
                    GError **error);
void triage_free(Triage *triage);

/* Takes the @row of a workload that has @suspects, and stores it once it has a group. */
bool triage_add(Triage *triage, const WorkloadResult *row, Findings suspects, GError **error);

/* Notes that so much time has gone into running workloads. */
void triage_note_search(Triage *triage, double seconds);

/* Shrinks the next suspect that is due; if @ending, only one that has no group. Sets @did. */
bool triage_work(Triage *triage, bool ending, bool *did, GError **error);
