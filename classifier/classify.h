/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a job's observations to its states, properties and suspects. */
#pragma once

#include "model/result.h"

typedef struct Earlier Earlier;

typedef struct {
    const History *history; /* NULL if the trace is from a log */
    const Profile *profile;
    const TestCase *test;
    Contents *contents;
    bool filled;            /* the free space had the marker */
    bool after_errors;      /* the workload may have stopped anywhere */
    const Earlier *earlier; /* if the trace begins with a recovery; else NULL */

    /* Of a trace of the job's workload with other timings. */
    bool is_retraced;
    const char *unsettled; /* as in the job's own classification */

    Waivers waivers;
    bool strict;       /* what they excuse is suspect all the same */
    Signature setting; /* the facts and the options that all its breaches have */
    uint32_t sound;    /* the history's checkpoints that had returned when the drive failed, or 0 */
} Evidence;

/* The power cut that a recovery is from. Until that has ended, the promises are those of this. */
struct Earlier {
    Evidence evidence;
    Crashes crashes;                   /* that leave the image */
    const Observation *before, *after; /* the job's references, or NULL */
};

typedef struct {
    Verdicts properties;
    Outcomes outcomes;
    const char *before;
    const char *unsettled; /* the state after the last write, if a change was left in memory */
    States states;
    Findings suspects; /* those of one property come best first */
    Texts unjudged, losses;
    WaivedList waived;
    Leads leads;
    Findings complaints; /* of the kernel while the workload ran */
} Classification;

/* The properties whose breach is a finding. */
PropertySet classify_promised(const Profile *profile, const TestCase *test);

/* A property that cannot be judged is left out, unless it is seen to be broken. */
bool classify_can_judge(const Evidence *evidence, Property property);

/*
 * The result is in @arena, and refers to @examined but not to the history. Without the references,
 * no state has a role or a diff, and PROPERTIES_OF_REFERENCES are not judged.
 */
Classification classify(Arena *arena, const Evidence *evidence, const Examined *examined);

/* Adds to the complaints of @result how the kernel has failed, unless that is waived. */
void classify_trouble(Arena *arena, const Evidence *evidence, const Complaint *trouble,
                      const char *log, Classification *result);

/* Adds copies of those of @more. */
void classify_merge(Arena *arena, WaivedList *waived, Leads *leads, const Classification *more);
