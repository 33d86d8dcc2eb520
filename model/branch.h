/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A branch is a further trace of a job, whose crash images are examined in their turn: of its
 * workload while timers fire or on a drive that fails or reorders, or of the recovery of one of its
 * images and the life after that.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MAX_CRASHES 4

/* Kinds of commands, as bits; and the words of --fail. */
typedef enum { FAIL_NONE, FAIL_WRITES, FAIL_FLUSHES, FAIL_ALL } Fail;

/* The words of --timers. */
typedef enum { TIMERS_OFF, TIMERS_COMMIT, TIMERS_ON, TIMERS_ALL } Timers;

/* As QEMU reads it. */
typedef struct {
    uint64_t kind, number; /* of the workload's commands of that kind, from 1, this one fails */
    uint64_t lasting;      /* and from then on, on its drive, all of these kinds */
} Fault;

/* Of the branches of one sort. */
typedef struct {
    uint64_t wanted, traced;
    uint64_t exhausted; /* those of which every image was covered */
    uint64_t examined;
    double images;
} BranchCounts;

typedef struct Branches Branches;
