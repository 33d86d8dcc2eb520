/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part of a search that tries races. A workload runs first with its calls one after another,
 * which lists the places that each comes to. Its trials then hold each call at one of those.
 */
#pragma once

#include "campaign/source.h"

typedef struct Racer Racer;

Racer *racer_new(void);
void racer_free(Racer *racer);

/* Makes trials of @script, which has passed. Each of its holds has listed one of the @places. */
void racer_add(Racer *racer, GRand *random, const char *script, Texts places);

/* Returns the next trial, or NULL. */
Item *racer_take(Racer *racer);
