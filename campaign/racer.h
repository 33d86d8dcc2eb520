/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part of a search that tries races. A workload runs first with its calls one after another,
 * which lists the places that each comes to. Its trials then hold each call at one of those.
 */
#pragma once

#include "campaign/testbed.h"

/* Safe for several threads. */
typedef struct Racer Racer;

Racer *racer_new(uint32_t seed);
void racer_free(Racer *racer);

/*
 * Takes @draft, whose holds have no places, and returns its first trial; or itself, if it does not
 * run. It keeps the further trials.
 */
Item *racer_begin(Racer *racer, const Testbed *bed, Item *draft);

/* Returns one of those, or NULL. */
Item *racer_take(Racer *racer);
