#include "pipeline/guarantees.h"

#include "imagegen/algorithm.h"

/* A later one overrides an earlier one. */
typedef enum { SKIPPED, YES, UNKNOWN, NO } Verdict;
static const char *const verdicts[] = {"skipped", "yes", "unknown", "no"};

/* Only what the test itself asks for counts: a file system that breaks something else may keep it.
 */
static Verdict verdict_of_job(const Job *job, const json_t *result)
{
    PropertySet asked = job->test->expects | PROPERTY_BIT(PROPERTY_CHECK);
    const char *status = json_text(result, "status");
    bool broken = false;

    for (Property i = 0; i < PROPERTY_COUNT; i++) {
        broken |= asked & PROPERTY_BIT(i) &&
                  json_is_false(
                      json_object_get(json_object_get(result, "properties"), properties[i].name));
    }
    if (broken) {
        return g_str_equal(status, "fail") ? NO : UNKNOWN;
    }
    return g_str_equal(status, "skip") ? SKIPPED : g_str_equal(status, "error") ? UNKNOWN : YES;
}

static Coverage coverage_of(const json_t *object, const char *key)
{
    Coverage coverage = COVERAGE_EXHAUSTIVE;

    while (coverage && !g_str_equal(coverage_names[coverage], json_text(object, key))) {
        coverage--;
    }
    return coverage;
}

static void add_result(json_t *cell, Verdict verdict, const json_t *result)
{
    Verdict so_far = NO;

    while (so_far && !g_str_equal(verdicts[so_far], json_text(cell, "verdict"))) {
        so_far--;
    }
    if (verdict > so_far || !json_object_get(cell, "verdict")) {
        json_object_update_new(cell, json_pack("{ss s[] si ss}", "verdict", verdicts[verdict],
                                               "tests", "images", 0, "covered",
                                               coverage_names[COVERAGE_EXHAUSTIVE]));
    }
    if (verdict >= so_far) {
        json_array_append_new(json_object_get(cell, "tests"),
                              json_string(json_text(result, "test")));
        json_object_set_new(cell, "images",
                            json_count(json_number(cell, "images") +
                                       json_number(json_object_get(result, "images"), "distinct")));
        json_object_set_new(cell, "covered",
                            json_string(coverage_names[MIN(coverage_of(cell, "covered"),
                                                           coverage_of(result, "guarantee"))]));
    }
}

json_t *guarantees_tabulate(const Run *run, const json_t *results)
{
    g_autoptr(json_t) known = json_object();
    json_t *cells = json_array();

    for (unsigned i = 0; i < run->jobs->len; i++) {
        const Job *job = run->jobs->pdata[i];
        const json_t *result = json_array_get(results, i);
        const char *name = job->test->guarantee ? job->test->guarantee : job->test->name;
        g_autofree char *key =
            g_strjoin("\n", name, job->profile->name, json_text(result, "kernel_name"), NULL);

        if (!json_object_get(known, key)) {
            json_object_set_new(known, key,
                                json_pack("{ss ss ss ss}", "guarantee", name, "fs",
                                          job->profile->name, "kernel", json_text(result, "kernel"),
                                          "kernel_name", json_text(result, "kernel_name")));
            json_array_append(cells, json_object_get(known, key));
        }
        add_result(json_object_get(known, key), verdict_of_job(job, result), result);
    }
    return cells;
}
