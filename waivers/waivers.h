/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one place where a breach is excused. */
#pragma once

#include "model/observation.h"
#include "model/waiver.h"

/* A breach, as a waiver sees it. */
typedef struct {
    Pairs profile;                /* its settings */
    const char *skeleton, *steps; /* of its workload; the second may be NULL */
    Signature signature;          /* with one line at most */
    const char *line;             /* that, as it was said; or NULL */
    const Logs *logs;             /* or NULL */
    Facts needed;                 /* those of its means that shrinking could not take away */
} Plea;

/* Returns the first that excuses it, or NULL. */
const Waiver *waivers_find(Waivers waivers, const Plea *plea);

/* The same for a stored signature, each of whose lines needs one. Returns that of the first. */
const Waiver *waivers_find_all(Waivers waivers, Plea plea);

/* Whether what it excuses is a loss all the same, and so breaks its property. */
bool waiver_admits_loss(const Waiver *waiver);

/* Adds the counts of @more to the entry of its note. */
void waived_add(Arena *arena, WaivedList *list, Waived more);

/* Returns its note and its counts. */
const char *waived_text(Arena *arena, const Waived *waived);
