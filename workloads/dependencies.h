/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The last phase of generating: gives each chosen step what it needs to succeed. */
#pragma once

#include "workloads/builder.h"

/* What follows: nothing, sync, fdatasync of its file, or fsync of path point - POINT_FSYNC. */
enum { POINT_NONE, POINT_SYNC, POINT_FDATASYNC, POINT_FSYNC };

typedef struct {
    const CoreChoice *choice;
    unsigned point;
} CoreStep;

/* Fills @workload. Returns false if no dependency can make a step valid. */
bool dependencies_build(Workload *workload, const Bounds *bounds, const CoreStep *steps,
                        unsigned count);
