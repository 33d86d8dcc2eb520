#include "pipeline/results.h"

#include "pipeline/writes.h"

static bool add_details(const Run *run, const Job *job, json_t *result, GError **error)
{
    g_autoptr(json_t) whole = job_load_record(job, STAGE_CLASSIFY, error);
    g_auto(Opened) opened = {NULL};

    if (!whole) {
        return false;
    }
    json_object_update(result, whole);
    json_object_update_new(result,
                           json_pack("{sb ss}", "detailed", true, "script", job->test->script));
    if (json_array_size(json_object_get(result, "states"))) {
        if (!plan_open(&opened, job, json_object_get(result, "plan"), run->workspace->bases,
                       error)) {
            return false;
        }
        json_object_set_new(result, "timeline", writes_timeline(&opened, job->profile));
    }
    return true;
}

json_t *results_for_report(const Run *run, unsigned detailed, GError **error)
{
    g_autoptr(json_t) results = json_array();
    json_t *item;
    size_t index;

    for (unsigned i = 0; i < run->jobs->len; i++) {
        json_t *result = job_load_record(run->jobs->pdata[i], STAGE_CLASSIFY, error);

        if (!result) {
            return NULL;
        }
        json_array_foreach(json_object_get(result, "states"), index, item) {
            json_object_clear(item);
        }
        json_array_append_new(results, result);
    }
    for (int passing = 0; passing < 2; passing++) {
        json_array_foreach(results, index, item) {
            if (detailed && (json_int(item, "exit") == 0) == passing && detailed-- &&
                !add_details(run, run->jobs->pdata[index], item, error)) {
                return NULL;
            }
        }
    }
    return g_steal_pointer(&results);
}
