#include "common/text.h"
#include "formats/trace-file.h"
#include "pipeline/stages.h"

static char *reason_to_skip(const Job *job)
{
    unsigned missing = job->test->needs & ~job->profile->features;
    g_autofree char *types = g_strjoinv(", ", job->test->types);

    if (*types &&
        text_choose(job->profile->type, "type", (const char *const *)job->test->types, NULL) < 0) {
        return g_strdup_printf("it is for %s", types);
    }
    return missing ? g_strdup_printf("%s has no %s", job->profile->name,
                                     profile_features[g_bit_nth_lsf(missing, -1)])
                   : NULL;
}

static json_t *describe_trace(const Trace *trace)
{
    g_autoptr(GArray) hasty = trace_hasty_flushes(trace);
    json_t *instants = json_array();
    json_int_t writes = 0, flushes = 0;

    for (unsigned i = 0; i < trace->commands->len; i++) {
        const Command *command = trace_command(trace, i);

        writes += command->write_id != 0;
        flushes += command_flushes(command) && command->submit > trace->start &&
                   command->submit < trace->end;
    }
    for (unsigned i = 0; i < hasty->len; i++) {
        json_array_append_new(
            instants,
            json_integer(trace_command(trace, g_array_index(hasty, uint32_t, i))->submit));
    }
    return json_pack("{sI sI si si so}", "writes", writes, "flushes", flushes, "checkpoints",
                     trace->checkpoints->len, "syncs",
                     trace->promises->len - trace->checkpoints->len, "hasty_flushes", instants);
}

json_t *stage_trace(Lab *lab, const Job *job, GError **error)
{
    g_autofree char *reason = reason_to_skip(job);

    if (reason) {
        return json_pack("{ss}", "skip", reason);
    }
    Base *base = lab_base(lab, job, error);
    const json_t *options = job_options(job);
    g_autoptr(json_t) plan = plan_new(options, NULL);
    Tracer tracer = {
        lab->pool,
        base ? lab_machine(lab, job, base->size, (unsigned)json_int(options, "cpus"), error) : NULL,
        job->profile,
        lab_trace_seconds(lab),
        json_flag(options, "reorder"),
        (uint64_t)json_int(plan, "seed")};
    if (!tracer.machine || !tracer_run(&tracer, job->test, base, job->folder, error)) {
        return NULL;
    }
    return job_trace_record(job, base, error);
}

json_t *job_trace_record(const Job *job, const Base *base, GError **error)
{
    g_autofree char *path = job_path(job, TRACE_FILE);
    g_autoptr(Trace) trace = trace_load(path, error);

    return trace ? json_pack("{ss so}", "base", base->id.text, "trace", describe_trace(trace))
                 : NULL;
}
