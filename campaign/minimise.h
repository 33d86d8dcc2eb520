/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shrinks a workload for as long as it still has the same consequence. Safe for several threads. */
#pragma once

#include "campaign/testbed.h"

/* Remembers what each smaller workload did, since the groups of one bug shrink the same way. */
typedef struct Minimiser Minimiser;

Minimiser *minimiser_new(void);
void minimiser_free(Minimiser *minimiser);

/* Returns a J-lang test with the operations of @workload, and the headers of @test. */
char *minimise_script(const TestCase *test, const Workload *workload);

/* Returns a workload from which no single operation can go; or NULL if @test is one already. */
Workload *minimise(Minimiser *minimiser, const Testbed *bed, const TestCase *test,
                   Consequence consequence);
