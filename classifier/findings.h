/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which suspects need a fresh guest, and what becomes of them. */
#pragma once

#include "model/finding.h"

typedef struct {
    Findings findings, unstable;
    Crashes wanted; /* by a fresh guest, next */
    size_t left;    /* how many different complaints are left out */
} Sorted;

/*
 * Suspects that say the same are one finding. Each property gets findings from a few states, and
 * from one more for each other kind of damage.
 */
Sorted findings_sort_out(Arena *arena, Findings suspects, Confirmations confirmations);

/* Its consequence; and for what a program or the kernel said, its words without the numbers. */
char *findings_kind(const Finding *suspect);
