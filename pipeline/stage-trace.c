/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/paths.h"
#include "common/text.h"
#include "formats/records.h"
#include "pipeline/stages.h"
#include "workloads/discover.h"

static char *missing_feature(const Profile *profile, int index)
{
    const char *wanted = profile->feature_kernel.of[index];

    return g_strdup_printf("%s has no %s%s%s", profile->name, feature_names[index],
                           wanted ? ", which takes a kernel with " : "", or_empty(wanted));
}

static char *reason_to_skip(const Job *job)
{
    Features missing = job->test->needs & ~job->profile->features;
    g_autofree char *types = g_strjoinv(", ", job->test->types);

    if (*types &&
        text_choose(job->profile->type, "type", (const char *const *)job->test->types, NULL) < 0) {
        return g_strdup_printf("it is for %s", types);
    }
    if (engine_of(job) &&
        (*job->profile->mount || !profile_check_one_drive(job->profile, "", NULL))) {
        return g_strdup_printf("%s cannot mount %s", engine_of(job)->command, job->profile->name);
    }
    if (job->options.fail && job->profile->drives == 1 && !medium_is_nvme(job->profile->medium)) {
        return g_strdup_printf("%s has no drive that can fail", job->profile->name);
    }
    if (job->options.cpus > 1 && job->profile->medium == MEDIUM_PMEM) {
        return g_strdup("persistent memory is traced with one CPU");
    }
    for (char **name = job->test->programs; job->test->host_root && !job->options.root && *name;
         name++) {
        g_autofree char *path = path_of_program(*name);

        if (!path && !g_str_has_suffix(*name, ".c")) {
            return g_strdup_printf("%s needs %s, which is not installed", job->test->name, *name);
        }
    }
    return missing ? missing_feature(job->profile, g_bit_nth_lsf(missing, -1)) : NULL;
}

void count_trace(Arena *arena, Recording *recording)
{
    const Trace *trace = recording->trace;
    g_autoptr(GArray) hasty = trace_hasty_flushes(trace);
    TraceCounts *counts = &recording->counts;

    recording->base_id = arena_text(arena, recording->base->id.text);
    *counts = (TraceCounts){.checkpoints = trace->checkpoints->len,
                            .syncs = trace->promises->len - trace->checkpoints->len};
    EACH_IN(const Command, command, trace->commands) {
        counts->writes += command->write_id != 0;
        counts->flushes += (command_flushes(command) || command->opcode == PMEM_FENCE) &&
                           command->submit > trace->start && command->submit < trace->end;
    }
    for (unsigned i = 0; i < hasty->len; i++) {
        LIST_ADD(arena, counts->hasty_flushes,
                 trace_command(trace, g_array_index(hasty, uint32_t, i))->submit);
    }
}

Tracer tracer_of(const JobRun *run, const Backend *backend, GError **error)
{
    const Job *job = run->job;
    Tracer tracer =
        resources_tracer(run->resources, job, backend, run->records.recording.base->size,
                         run->earlier ? FOR_RESUMING : FOR_WORKLOAD, error);

    tracer.reorder = job->options.reorder;
    tracer.seed = job->options.plan.seed;
    tracer.reach = run->reach;
    return tracer;
}

bool trace_workload(JobRun *run, const Backend *backend, GError **error)
{
    const Job *job = run->job;
    Recording *recording = &run->records.recording;
    const char **skip = &run->records.endings[STAGE_TRACE].skip;
    g_autofree char *trace = job_path(job, TRACE_FILE);
    g_autofree char *contents = job_path(job, CONTENTS_FILE);

    if (!discover_check(job->test, error)) {
        return false;
    }
    if ((*skip = arena_take(run->arena, reason_to_skip(job)))) {
        return true;
    }
    Base *base = !resources_check_programs(run->resources, job, error)
                     ? NULL
                     : resources_base(run->resources, job, error);
    if (!base) {
        return false;
    }
    recording->base = base_ref(base);
    recording->tools = *base->tools ? arena_text(run->arena, base->tools) : NULL;
    Tracer tracer = tracer_of(run, backend, error);
    g_autoptr(Contents) stored = NULL;
    if (!tracer.machine || (contents && !(stored = contents_open(contents, NULL, true, error))) ||
        !(recording->contents = contents_open(NULL, NULL, true, error)) ||
        !(engine_of(job)
              ? engine_of(job)->trace(run->arena, &tracer, job->test, trace, recording, skip, error)
              : tracer_run(&tracer, job->test, trace, recording, error))) {
        return false;
    }
    if (!*skip && stored) { /* only now is there a trace to share bytes with */
        contents_share(stored, recording->trace);
        contents_add_all(stored, recording->contents);
        contents_free(recording->contents);
        recording->contents = g_steal_pointer(&stored);
    }
    if (!*skip) {
        count_trace(run->arena, recording);
        recording->output = arena_text(run->arena, recording->output); /* it outlasts the history */
        recording->last_cut_only = run->wants & WANT_LAST_CUT;
    }
    return contents_check(recording->contents, error);
}
