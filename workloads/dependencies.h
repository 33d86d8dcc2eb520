/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The last phase of generating: gives each chosen step what it needs to succeed. */
#pragma once

#include "model/workload.h"
#include "workloads/bounds.h"

/* A core operation with its parameters. */
typedef struct {
    uint8_t core, path, other; /* the last is 0 if there is no second path */
    uint8_t range, falloc_flags;
    unsigned needs; /* the features that it and its dependencies use */
} CoreChoice;

/* What follows: nothing, sync, fdatasync of its file, or fsync of path point - POINT_FSYNC. */
enum { POINT_NONE, POINT_SYNC, POINT_FDATASYNC, POINT_FSYNC };

typedef struct {
    const CoreChoice *choice;
    unsigned point;
} Step;

/* Fills @workload. Returns false if no dependency can make a step valid. */
bool dependencies_build(Workload *workload, const Bounds *bounds, const Step *steps,
                        unsigned count);
