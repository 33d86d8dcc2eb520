/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shrinks a workload for as long as it shows no fact that it did not. Safe for several threads. */
#pragma once

#include "campaign/testbed.h"

/* Remembers what each smaller workload did, since the groups of one bug shrink the same way. */
typedef struct Minimiser Minimiser;

/* If @seconds is not 0, it makes do with what it has after so long on one test. */
Minimiser *minimiser_new(unsigned seconds);
void minimiser_free(Minimiser *minimiser);

/*
 * Returns a J-lang test from which no single operation or header can go, or NULL if @test does not
 * show @lead again. That gets the signature of the smaller test, which covers the one that it had.
 * If @renaming, the paths are made the earliest too.
 */
char *minimise(Minimiser *minimiser, const Testbed *bed, const TestCase *test, Lead *lead,
               bool renaming);
