/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The first three phases of generating: operations, their parameters, and persistence points. */
#pragma once

#include "workloads/dependencies.h"

typedef struct {
    const Bounds *bounds;
    GArray *all;                     /* CoreChoice, by their cores */
    unsigned starts[CORE_COUNT + 1]; /* where each core's begin */
    unsigned point_count;
    uint64_t upwards[OP_MAX_PATHS]; /* each path, and those above it */
    uint64_t twins[OP_MAX_PATHS];   /* its earlier siblings that differ from it in name only */
} Choices;

void choices_init(Choices *choices, const Bounds *bounds);
void choices_clear(Choices *choices);

/*
 * Whether @step may come next in a workload that has named the paths in @used, which is updated.
 * Of workloads that differ only in which twin has which name, just one passes: twins are first
 * named in their order.
 */
bool choices_allow(const Choices *choices, const CoreStep *step, bool is_last, uint64_t *used);
