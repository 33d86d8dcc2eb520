/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a job's stages leave in its folder, so that another command can go on from there. */
#include "common/durable.h"
#include "common/text.h"
#include "formats/history-file.h"
#include "formats/records.h"
#include "formats/trace-file.h"
#include "pipeline/plan.h"
#include "pipeline/stages.h"

bool need_records(JobRun *run, Stage stage, GError **error)
{
    for (; run->known < stage && !run->stop; run->known++) {
        const Ending *ending = &run->records.endings[run->known];

        if (!record_load(run->arena, run->job, run->known, &run->records, error)) {
            return false;
        }
        run->stop = ending_stops(ending) ? ending : NULL;
    }
    return true;
}

bool need_base(JobRun *run, GError **error)
{
    Recording *recording = &run->records.recording;
    Base *base = recording->base
                     ? NULL
                     : resources_stored_base(run->resources, or_empty(recording->base_id), error);

    recording->base = base ? base_ref(base) : recording->base;
    return recording->base;
}

bool need_space(JobRun *run, GError **error)
{
    Recording *recording = &run->records.recording;
    g_autofree char *path = job_path(run->job, TRACE_FILE);

    if (!recording->trace && !(recording->trace = trace_load(path, error))) {
        return false;
    }
    if (!need_base(run, error)) {
        return false;
    }
    if (recording->trace->devices > run->job->profile->drives) {
        return fail_input(
            error, "%s: names drive %u, which its profile does not have; trace the test again",
            path, recording->trace->devices);
    }
    if (recording->base->size != recording->trace->disk_size * run->job->profile->drives) {
        return fail_input(error, "%s: its base image has another size; trace the test again", path);
    }
    return run->space || (run->space = plan_space(&run->records.selection.plan, recording,
                                                  run->job->profile, error));
}

bool need_history(JobRun *run, GError **error)
{
    Recording *recording = &run->records.recording;
    g_autofree char *path = job_path(run->job, HISTORY_FILE);

    return recording->history || run->job->options.imported || engine_of(run->job) ||
           (recording->history = history_load(path, error));
}

bool need_evidence(JobRun *run, bool writeable, GError **error)
{
    Recording *recording = &run->records.recording;
    g_autofree char *path = job_path(run->job, CONTENTS_FILE);
    g_autofree char *trace = job_path(run->job, TRACE_FILE);

    if (!need_history(run, error)) {
        return false;
    }
    if (recording->contents) {
        return true;
    }
    recording->contents = contents_open(path, trace, writeable, error);
    if (recording->contents && writeable && recording->trace) {
        contents_share(recording->contents, recording->trace);
    }
    return recording->contents;
}

/* A record refers to the other files of its stage, so those are synced first. */
bool store_stage(const JobRun *run, Stage stage, GError **error)
{
    const Recording *recording = &run->records.recording;
    g_autofree char *trace = job_path(run->job, TRACE_FILE);
    g_autofree char *history = job_path(run->job, HISTORY_FILE);
    g_autofree char *contents = job_path(run->job, CONTENTS_FILE);
    bool traced = stage == STAGE_TRACE && !run->stop;

    return (!traced || durable_sync(trace, error)) &&
           (!traced || !recording->history || history_save(recording->history, history, error)) &&
           (stage == STAGE_IMAGES || !recording->contents || durable_sync(contents, error)) &&
           record_save(run->job, stage, &run->records, error);
}
