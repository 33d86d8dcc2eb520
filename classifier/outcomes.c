#include "classifier/outcomes.h"

static json_t *outcome_new(const char *name, bool allowed)
{
    return json_pack("{s{ss sb sb si}}", name, "outcome", name, "allowed", allowed, "seen", false,
                     "images", 0);
}

json_t *outcomes_list(const TestCase *test, const json_t *observations)
{
    g_autoptr(json_t) all = json_object();
    json_t *item, *list;
    const char *name;
    size_t index;

    if (!*test->outcomes) {
        return NULL;
    }
    for (char **allowed = test->outcomes; *allowed; allowed++) {
        json_object_update_new(all, outcome_new(*allowed, true));
    }
    json_array_foreach(observations, index, item) {
        name = json_string_value(json_object_get(item, "outcome"));
        if (name && json_array_size(json_object_get(item, "crashes"))) {
            json_object_update_missing_new(all, outcome_new(name, false));
            json_t *outcome = json_object_get(all, name);
            json_object_set_new(outcome, "seen", json_true());
            json_object_set_new(
                outcome, "images",
                json_count(json_number(outcome, "images") + json_number(item, "images")));
        }
    }
    list = json_array();
    json_object_foreach(all, name, item) {
        json_array_append(list, item);
    }
    return list;
}
