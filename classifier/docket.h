/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What becomes of a breach: a suspect, a known bug, or a count among what was waived. */
#pragma once

#include "classifier/breach.h"
#include "classifier/classify.h"

typedef struct {
    Arena *arena;
    const Evidence *evidence;
    Classification *result;
    Findings further; /* suspects that a state has besides its first few, which go last */

    /* Of the observation at hand. */
    State *state; /* NULL for what needs no power cut */
    double images;
    Texts counted; /* the notes of waivers */
    uint64_t told; /* a bit for each consequence */
} Docket;

void docket_turn_to(Docket *docket, State *state, double images);

/* Notes what @breaches break. Unless they @count, that is all. Returns whether any is waived. */
bool docket_enter(Docket *docket, Breaches breaches, const Crash *crash, bool count);
