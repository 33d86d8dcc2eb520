/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one driver: takes a job through the stages. They pass values, which a folder may store. */
#pragma once

#include "classifier/classify.h"
#include "imagegen/space.h"
#include "model/result.h"
#include "resources/resources.h"
#include "tester/examine.h"
#include "tester/explorer.h"

/* What a caller wants beyond the suspects and the coverage. None changes those. */
typedef enum {
    WANT_CONFIRMED = 1 << 0, /* findings, in place of suspects */
    WANT_EXPLAINED = 1 << 1,
    WANT_STATES = 1 << 2, /* their roles and diffs, all properties, and the possible images */
    WANT_TIMELINE = 1 << 3,
    WANT_ALL_GUESTS = 1 << 4, /* else one examines at a time, for a caller that runs many jobs */
    WANT_STORED = 1 << 5,     /* what each stage finds, in the job's folder */

    /* These do change them, for a search that has many workloads to get through. */
    WANT_EARLY_END = 1 << 6,   /* few more images once one is suspect */
    WANT_LAST_CUT = 1 << 7,    /* only the power cuts from the last promise on */
    WANT_CHECKPOINTS = 1 << 8, /* no sample between them, whatever the plan says */
    WANT_TRUNK = 1 << 9,       /* and no branch */
    WANT_KNOWN_TOO = 1 << 10,  /* only the shipped waivers are in force */

    /* QEMU must have shown each suspect's signature, in this job or an earlier one. No more is
       asked then. */
    WANT_WITNESSED = 1 << 11,
} Want;

/* What runs where. A job begins in the fastest lane that it can, and moves on as lanes.h says. */
typedef enum {
    LANE_QEMU,
    LANE_MIXED,  /* QEMU traces and confirms, and the native kernel examines */
    LANE_NATIVE, /* that traces too */
} Lane;

/* Returns the job's result, in @arena. That says so if the test was skipped or could not be run. */
Result pipeline_run(Arena *arena, Resources *resources, const Job *job, unsigned wants);

/* Only runs its workload, and returns the places of its history. There are none if that fails. */
Texts pipeline_list_places(Arena *arena, Resources *resources, const Job *job);

/* A job on its way. Its caller sets the first four. */
typedef struct {
    Arena *arena;
    Resources *resources;
    const Job *job;
    unsigned wants;

    Lane lane;
    Reach *reach; /* the job's, while it is in its first lane; or NULL */
    Records records;
    Stage known;        /* it has the records of those before this one */
    const Ending *stop; /* of the stage that was skipped or failed, or NULL */
    GError *error;      /* of that, unless it was stored so */
    Space *space;
    Examiner examiner;
    Classification classification;
    Representatives representatives; /* if it has a further crash to come */
    bool is_branch;
    bool is_retraced; /* these two are as in its Evidence */
    const char *unsettled;
    const Earlier *earlier; /* of a branch that is a recovery, or NULL */
    Result result;
} JobRun;

/*
 * Performs the stages from @first to @last. What those before have found is loaded from the job's
 * folder, unless @run has it. @changes, which may be NULL, overrule the job's plan.
 */
void pipeline_advance(JobRun *run, Stage first, Stage last, const Options *changes);

/* For a stage 1 that comes from elsewhere: takes the recording of @run, and stores it. */
bool pipeline_adopt(JobRun *run, GError **error);

/* Loads a stored job's trace, and makes the space of @plan or, for NULL, of its last one. */
bool job_run_open(JobRun *run, const Plan *plan, GError **error);
bool job_run_open_history(JobRun *run, GError **error);

/* How it stands after the stage @last, which is not the very last. */
Standing job_run_standing(const JobRun *run, Stage last);

/* Closes its files. Its standing and its result stay, in the arena. */
void job_run_clear(JobRun *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(JobRun, job_run_clear)
