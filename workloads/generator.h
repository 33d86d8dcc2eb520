/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A stream of the workloads within some bounds, shortest first. Those of one length come in a fixed
 * shuffled order, so that a campaign that ends early has still had a fair sample.
 */
#pragma once

#include "model/workload.h"
#include "workloads/bounds.h"

typedef struct Generator Generator;

/* Takes its bounds from @options. It draws no operation that needs more than @features. */
Generator *generator_new(const Options *options, Features features, GError **error);
void generator_free(Generator *generator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Generator, generator_free)

/* Returns NULL after the last. The result is valid until the next call. */
const Workload *generator_next(Generator *generator);

/* What the bounds ask for and the features do not allow. Each has a bit for each. */
typedef struct {
    Features features;
    Cores cores, partly; /* the latter are those that remain with some of their parameters */
} Omission;

Omission generator_omission(const Generator *generator);

/* Counts the whole stream. Where that would take long it is estimated, and @exact is cleared. */
double generator_count(const Generator *generator, bool *exact);
