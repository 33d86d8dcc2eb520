/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A branch is a further trace of a job, whose crash images are examined in their turn: of its
 * workload while timers fire or on a drive that fails or reorders, or of the recovery of one of its
 * images and the life after that.
 */
#pragma once

#include "protocol/device.h"

#include <stdbool.h>

#define MAX_CRASHES 4

/* The words of --timers. */
typedef enum { TIMERS_OFF, TIMERS_COMMIT, TIMERS_ON, TIMERS_ALL } Timers;

/* Of the branches of one sort. */
typedef struct {
    uint64_t wanted, traced;
    uint64_t exhausted; /* those of which every image was covered */
    uint64_t examined;
    double images;
} BranchCounts;

typedef struct Branches Branches;
