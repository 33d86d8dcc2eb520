/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all the branches of a job share. Private to the files that explore them. */
#pragma once

#include "pipeline/stages.h"
#include "pipeline/turns.h"

typedef struct {
    JobRun *job;
    Branches *all;
    int64_t deadline; /* of --time, or 0 */
    uint32_t kept;    /* how many have had something to show */
    uint64_t repeats; /* and how many only what another had shown */
    Texts kinds;      /* of the findings so far */
    Leftover setup;   /* what the job's has left; without extents if each trace runs its own */
} Trunk;

/* A branch on its way. */
typedef struct {
    JobRun run;
    Trunk *trunk;
    const Turn *turn;
    bool shares_setup;
    const char *failure; /* as in a finding */
    Texts earlier_cuts;
    uint32_t number; /* once it is kept */
    bool is_stored;
} Branch;

void trunk_add_unjudged(const Trunk *trunk, const char *text);

/* Traces and examines the first @turns of @parent that @budget has room for, and their own. */
bool branch_take_turns(const Branch *parent, Turns turns, uint64_t *budget, GError **error);

/* retrace.c: the branches in which the job's workload meets other timings. */
bool retrace_workload(Trunk *trunk, GError **error);

/* Gives the trunk the states, outcomes and losses of such a branch. */
bool branch_merge(Branch *branch, GError **error);

/* Leaves out the suspects of a kind that the job has a finding of. */
void branch_drop_known(Branch *branch);
bool branch_is_known(Trunk *trunk, const Finding *suspect);

/* Gives the trunk a finding of @branch, or an unstable suspect. The job's folder gets its trace. */
bool branch_report(Branch *branch, Finding finding, bool confirmed, GError **error);

/* Adds what the branches of a job have come to, if it has any, to its @result. */
void branches_conclude(Arena *arena, const Branches *branches, Result *result);
