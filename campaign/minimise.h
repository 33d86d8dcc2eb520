/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shrinks a workload for as long as it still has the same consequence. Safe for several threads. */
#pragma once

#include "campaign/testbed.h"

/* Remembers what each smaller workload did, since the groups of one bug shrink the same way. */
typedef struct Minimiser Minimiser;

/* If @seconds is not 0, it makes do with what it has after so long on one test. */
Minimiser *minimiser_new(unsigned seconds);
void minimiser_free(Minimiser *minimiser);

/* Returns a J-lang test with the operations of @workload, and the headers of @test. */
char *minimise_script(const TestCase *test, const Workload *workload);

/* Returns a workload from which no single operation can go; or NULL if @test is one already. */
Workload *minimise(Minimiser *minimiser, const Testbed *bed, const TestCase *test,
                   Consequence consequence);

/* What a suspect tells of where to look. */
typedef struct {
    Consequence consequence;
    const char *path;  /* that is damaged, or "" */
    unsigned promises; /* that had been made */
} Lead;

/* Returns for each operation whether it may bear on the damage. */
bool *lead_operations(const Lead *lead, const Workload *workload);

/*
 * The same for a long test, in few runs. Its headers may go too, and its paths stay. Returns the
 * script, or NULL if @test does not show the consequence again.
 */
char *minimise_lead(Minimiser *minimiser, const Testbed *bed, const TestCase *test,
                    const Lead *lead);
