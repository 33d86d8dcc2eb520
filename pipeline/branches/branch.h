/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all the branches of a job share. Private to the files that explore them. */
#pragma once

#include "pipeline/branches/turns.h"
#include "pipeline/stages.h"

/* So many examinations are the least that is worth a trace. */
#define MIN_SHARE 24

/* A workload with more calls than this is a long one. */
#define FEW_STEPS 100

typedef struct {
    JobRun *job;
    Branches *all;
    int64_t deadline; /* of --time, or 0 */
    uint32_t kept;    /* how many have had something to show */
    uint64_t repeats; /* and how many only what another had shown */
    Texts kinds;      /* of the findings so far */
} Trunk;

/* A branch on its way. */
typedef struct {
    JobRun run;
    Trunk *trunk;
    const JobRun *from;
    const Turn *turn;
    const Leftover *setup; /* of the job, if that takes the place of its own; or NULL */
    Trouble trouble;
    const char *failure; /* as in a finding */
    Texts earlier_cuts;
    uint32_t number; /* once it is kept */
    bool is_stored;
} Branch;

/* branch.c: the steps of one. The first three leave the trunk alone, so threads may share that. */
void branch_begin(Branch *branch, const Branch *parent, const Turn *turn);
bool branch_trace(Branch *branch, GError **error);
bool branch_examine(Branch *branch, uint64_t share, GError **error); /* if it has a trace */
bool branch_conclude(Branch *branch, BranchCounts *counts, GError **error);
void branch_clear(Branch *branch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Branch, branch_clear)

bool trunk_may_go_on(const Trunk *trunk);
void trunk_add_unjudged(const Trunk *trunk, const char *text);

/* retrace.c: the branches in which the job's workload meets other timings. */
bool retrace_workload(Trunk *trunk, GError **error);

/* branch-findings.c. Leaves out the suspects of a kind that the job has a finding of. */
void branch_drop_known(Branch *branch);
bool branch_is_known(Trunk *trunk, const Finding *suspect);

/* Gives the trunk a finding of @branch, or an unstable suspect. The job's folder gets its trace. */
bool branch_report(Branch *branch, Finding finding, bool confirmed, GError **error);

/* Gives it the states, outcomes and losses of a branch with another timing. */
bool branch_merge(Branch *branch, GError **error);

/* Adds what the branches of a job have come to, if it has any, to its @result. */
void branches_conclude(Arena *arena, const Branches *branches, Result *result);
