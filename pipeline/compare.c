#include "pipeline/compare.h"

#include "common/text.h"
#include "pipeline/stages.h"
#include "report/coverage.h"

GStrv compare_algorithms(const json_t *options, GError **error)
{
    g_auto(GStrv) names = text_split_list(json_text(options, "algorithms"));

    if (json_object_get(options, "algorithm")) {
        fail_input(error, "compare takes a list: write --algorithms %s,...",
                   json_text(options, "algorithm"));
        return NULL;
    }
    for (char **name = names; *name; name++) {
        if (!algorithm_find(*name, error)) {
            return NULL;
        }
    }
    return *names ? g_steal_pointer(&names) : g_strdupv((char **)algorithm_names());
}

/* Fills in @row, and adds the ids of its states to @all. */
static bool measure(Lab *lab, const Job *job, json_t *plan, json_t *row, json_t *all,
                    GError **error)
{
    g_autoptr(json_t) examined = stage_test(lab, job, plan, 0, error);
    g_autoptr(json_t) classified = examined ? job_classify(job, examined, error) : NULL;
    const json_t *states = json_object_get(classified, "states"), *state;
    json_int_t last = 0;
    size_t index;

    if (!classified) {
        return false;
    }
    json_array_foreach(states, index, state) {
        json_object_set_new(all, json_text(state, "id"), json_true());
        last = MAX(last, json_int(state, "found_at"));
    }
    json_object_update(row, json_object_get(examined, "images"));
    json_object_update_new(row, json_pack("{sI si sI sf ss}", "states",
                                          (json_int_t)json_array_size(states), "missed", 0,
                                          "until_last_state", last, "seconds",
                                          json_number(examined, "examine_seconds"), "guarantee",
                                          coverage_guarantee(examined)));
    return true;
}

static bool compare_job(Lab *lab, const Job *job, char *const *algorithms, const json_t *options,
                        json_t *rows, GError **error)
{
    g_autoptr(json_t) plan = plan_new(job_options(job), options);
    g_autoptr(json_t) all = json_object();
    size_t first = json_array_size(rows);

    for (; *algorithms; algorithms++) {
        g_autoptr(GError) problem = NULL;
        json_t *row =
            json_pack("{ss ss ss ss ss}", "test", job->test->name, "fs", job->profile->name,
                      "kernel", json_text(json_object_get(job->description, "kernel"), "release"),
                      "model", json_text(plan, "model"), "algorithm", *algorithms);

        json_array_append_new(rows, row);
        json_object_set_new(plan, "algorithm", json_string(*algorithms));
        if (measure(lab, job, plan, row, all, &problem)) {
            continue;
        }
        if (problem->domain != OVER_BUDGET) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return false;
        }
        json_object_set_new(row, "note", json_string(problem->message));
    }
    for (size_t i = first; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);

        json_integer_set(json_object_get(row, "missed"),
                         (json_int_t)json_object_size(all) - json_int(row, "states"));
    }
    return true;
}

/* One job at a time, so that each algorithm's time is its own. */
json_t *compare_run(Run *run, char *const *algorithms, const json_t *options, GError **error)
{
    g_autoptr(json_t) rows = json_array();

    for (unsigned i = 0; i < run->jobs->len; i++) {
        const Job *job = run->jobs->pdata[i];
        g_autoptr(json_t) traced = job_load_record(job, STAGE_TRACE, error);

        if (!traced || (json_object_get(traced, "base") &&
                        !compare_job(run->lab, job, algorithms, options, rows, error))) {
            return NULL;
        }
        __atomic_add_fetch(&run->finished, 1, __ATOMIC_RELAXED);
    }
    return g_steal_pointer(&rows);
}
