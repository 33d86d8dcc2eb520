/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The native kernel is trusted with a pass, and with nothing else. After a suspect the job is done
 * again from QEMU's trace. After an error, a kernel's complaint, or a suspect that QEMU does not
 * see alike, it is done again in QEMU alone.
 */
#pragma once

#include "pipeline/pipeline.h"

/* A job's way through the lanes. */
typedef struct {
    unsigned wants;    /* its caller's */
    bool native_trunk; /* it is the native kernel that traces the workload itself */
    Leads doubts;      /* the suspects of the lanes that it has left */
    const char *error; /* of one of those, or NULL */
    double seconds;    /* that those have taken */
} Journey;

/* For the stages from @first to @last. */
Journey lanes_begin(JobRun *run, Stage first, Stage last);

/* Once the trunk has its suspects: whether it is worth going on in this lane. */
bool lanes_go_on(JobRun *run, Journey *journey);

/* After a stage. Returns true if the job has changed lanes, and is to go on from @stage. */
bool lanes_change(JobRun *run, Journey *journey, Stage *stage);

static inline const Backend *lane_examiner(Lane lane)
{
    return lane == LANE_QEMU ? &qemu_backend : &native_backend;
}
