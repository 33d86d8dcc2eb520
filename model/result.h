/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a job comes to. formats/result-json.c has it as JSON. */
#pragma once

#include "model/job.h"
#include "model/stages.h"
#include "model/waiver.h"

typedef enum { STATUS_PASS, STATUS_FAIL, STATUS_SKIP, STATUS_ERROR } Status;
typedef enum { ROLE_BEFORE, ROLE_AFTER, ROLE_OTHER } Role;

extern const char *const status_names[], *const role_names[];

/* What a file system can look like after a crash. */
typedef struct {
    const char *id;
    Role role;
    double images;
    uint64_t found_at;
    PropertySet broken;
    Diff diff; /* from the state before the workload */
    Tree tree;
    Crashes crashes;
    Logs logs;
} State;

typedef LIST(State) States;

static inline State *states_find(States states, const char *id)
{
    EACH(state, states) {
        if (g_str_equal(state->id, id)) {
            return state;
        }
    }
    return NULL;
}

/* A property that is not judged is not broken either. */
typedef struct {
    PropertySet judged, broken;
} Verdicts;

/* One that a litmus test allows, or that was seen. */
typedef struct {
    const char *outcome;
    bool allowed, seen;
    double images;
} Outcome;

typedef LIST(Outcome) Outcomes;

/* What the branches of a job have come to. */
struct Branches {
    BranchCounts timers, reorderings, failures, recoveries;
    PropertySet broken;
    Findings findings, unstable;
    States states; /* of those; and all that another timing of the workload has left */
    Outcomes outcomes;
    Texts unjudged, losses;
    WaivedList waived;
    Leads leads;
};

typedef struct {
    uint32_t at, line;
    uint32_t number; /* 0 for a program's own sync */
} TimelineMark;

/* When each write may be lost, in instants. Of very many, it has the first. */
typedef struct {
    uint32_t start, end, write_count;
    Writes writes;
    LIST(uint32_t) flushes;
    LIST(TimelineMark) checkpoints;
    const char *note; /* why the plug-in named no write, or NULL */
} Timeline;

typedef struct {
    double total, examine, trace;
    const StepSeconds *steps;
} Seconds;

typedef struct {
    const char *test, *fs;
    KernelId kernel;
    Plan plan;
    const char *job;    /* its name, or NULL */
    const char *medium; /* NULL for plain NVMe */
    Status status;
    ExitStatus exit;
    const char *reason; /* for skip and error; else NULL */

    bool judged; /* unless it is, the rest is empty */
    TraceCounts trace;
    ImageCounts images;
    const BranchCounts *timers, *reorderings, *failures, *recoveries; /* or NULL */
    const char *accel; /* from accel_used(); NULL if what was stored lacks it */
    Traced traced;
    const char *tools;        /* the version of mkfs, or NULL */
    const char *recovered_by; /* another kernel, as it was named; or NULL */
    Seconds seconds;
    Coverage coverage;
    bool exhaustive;
    Covered covered;
    const char *caveat;  /* or NULL */
    const char *command; /* that runs the job alone; NULL where no one command does */
    Texts unjudged;      /* each completes "Not judged: " */
    Texts losses;        /* of files, where the test does not say what it promises */
    Texts races;         /* each task that was held, in words */
    const char *output;  /* of the workload, or NULL */
    Verdicts properties;
    Outcomes outcomes;
    const char *before; /* the id of that state */
    States states;      /* by their roles */
    Findings findings;
    Findings unstable; /* suspects that a fresh guest did not show */
    Leads native_only; /* and those of the native kernel that QEMU did not */
    WaivedList waived;
    Leads leads; /* of all findings and known bugs, also where only one of a kind is listed */
    const Timeline *timeline; /* or NULL */

    const char *script; /* not stored: the test's, in a result that a page is to show in full */
} Result;

typedef LIST(Result) Results;

/* How a job stands after a stage other than the last. */
typedef struct {
    const Job *job;
    Stage stage;
    Records records;
} Standing;

typedef LIST(Standing) Standings;
