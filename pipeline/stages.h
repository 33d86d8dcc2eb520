/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The steps of the driver. Each takes what those before it have left in @run, and adds its own. */
#pragma once

#include "pipeline/pipeline.h"
#include "xfstests/engine.h"

/* Returns NULL for a test case of our own. */
static inline const Engine *engine_of(const Job *job)
{
    return job->test->xfstest ? &xfstest_engine : NULL;
}

bool trace_workload(JobRun *run, const Backend *backend, GError **error);
Tracer tracer_of(const JobRun *run, const Backend *backend, GError **error);
void count_trace(Arena *arena, Recording *recording);

/* Makes the space of the plan, and counts its images as far as that needs no guest. */
bool choose_images(JobRun *run, GError **error);

bool examine_images(JobRun *run, GError **error);
bool classify_observations(JobRun *run, GError **error);
bool confirm_and_explain(JobRun *run, GError **error);

/* Whether those three are to be done again. `auto` then means emulation. */
bool kvm_has_misled(JobRun *run);

/* Traces and examines what --fail and --crashes ask for. */
bool explore_branches(JobRun *run, GError **error);

/* Each makes the result: of a job that has been classified, and of one that has stopped. */
bool conclude(JobRun *run, GError **error);
void conclude_stopped(JobRun *run, const Ending *ending);

/*
 * stored.c. The first five load from the job's folder what @run lacks: its base; its space, which
 * takes that and the trace; its history; that and its contents; and the records before @stage.
 */
bool need_base(JobRun *run, GError **error);
bool need_space(JobRun *run, GError **error);
bool need_history(JobRun *run, GError **error);
bool need_evidence(JobRun *run, bool writeable, GError **error);
bool need_records(JobRun *run, Stage stage, GError **error);
bool store_stage(const JobRun *run, Stage stage, GError **error);

Evidence evidence_of(const JobRun *run);
