#include "classifier/classify.h"

#include "classifier/diff.h"
#include "classifier/outcomes.h"
#include "classifier/prefix.h"
#include "tester/observation.h"

#define STATE_ID_LENGTH 12
#define MAX_BREACHES_PER_STATE 8

typedef struct {
    const Evidence *evidence;
    PropertySet promised;
    Oracle *oracle;
    Oracle *claims; /* decides what is a finding, if durability as a whole is not promised */
    json_t *before, *after; /* state ids; the second may be NULL */
    const json_t *before_tree;
    json_t *holds;  /* by property */
    json_t *states; /* by id */
    json_t *suspects;
} Classifier;

/* `check` depends on when the power was cut, and a state does not. */
json_t *classify_state_id(const json_t *observation)
{
    return json_stringn(hash_text(observation_hash(observation, PROPERTY_BIT(PROPERTY_CHECK))).text,
                        STATE_ID_LENGTH);
}

static void mark_broken(const Classifier *classifier, json_t *state, Property property)
{
    json_object_set_new(classifier->holds, properties[property].name, json_false());
    json_object_set_new(json_object_get(state, "broken"), properties[property].name, json_true());
}

static void add_suspect(const Classifier *classifier, const json_t *state, Property property,
                        json_t *crash, const json_t *breach)
{
    json_t *suspect =
        json_pack("{ss ss ss ss}", "property", properties[property].name, "state",
                  json_text(state, "id"), "path", "/", "expected", properties[property].asks);

    json_object_update(suspect, (json_t *)breach);
    json_object_set(suspect, "crash", crash);
    json_array_append_new(classifier->suspects, suspect);
}

static json_t *state_of(const Classifier *classifier, json_t *observation)
{
    g_autoptr(json_t) id = classify_state_id(observation);
    json_t *state = json_object_get(classifier->states, json_string_value(id));
    json_t *tree = json_object_get(observation, "tree");

    if (!state) {
        const char *role = json_equal(id, classifier->before)  ? "before"
                           : json_equal(id, classifier->after) ? "after"
                                                               : "other";

        state =
            json_pack("{sO ss si sI s{} so sO? s[] sO?}", "id", id, "role", role, "images", 0,
                      "found_at", (json_int_t)json_int(observation, "found_at"), "broken", "diff",
                      diff_trees(classifier->before_tree, tree, classifier->evidence->contents),
                      "tree", tree, "crashes", "logs", json_object_get(observation, "logs"));
        json_object_set_new(classifier->states, json_string_value(id), state);
    }
    json_object_set_new(
        state, "images",
        json_count(json_number(state, "images") + json_number(observation, "images")));
    json_array_extend(json_object_get(state, "crashes"), json_object_get(observation, "crashes"));
    return state;
}

/* Returns the first crash at which @oracle finds breaches, which go to @breaches. */
static json_t *first_breach(const Oracle *oracle, const json_t *observation, json_t **breaches)
{
    json_t *crash;
    size_t index;

    json_array_foreach(json_object_get(observation, "crashes"), index, crash) {
        json_decref(*breaches);
        *breaches = oracle_judge(oracle, json_object_get(observation, "tree"), crash);
        if (json_array_size(*breaches)) {
            return crash;
        }
    }
    return NULL;
}

static void judge_durability(const Classifier *classifier, json_t *state, const json_t *observation,
                             bool quiet)
{
    g_autoptr(json_t) breaches = NULL;
    json_t *crash = first_breach(classifier->oracle, observation, &breaches);

    if (crash) {
        mark_broken(classifier, state, PROPERTY_DURABLE);
    }
    if (crash && classifier->claims) {
        crash = first_breach(classifier->claims, observation, &breaches);
    }
    for (size_t i = 0;
         crash && !quiet && i < MIN(json_array_size(breaches), MAX_BREACHES_PER_STATE); i++) {
        add_suspect(classifier, state, PROPERTY_DURABLE, crash, json_array_get(breaches, i));
    }
}

static void judge_prefixes(const Classifier *classifier, json_t *state, const json_t *observation,
                           bool quiet)
{
    static const struct {
        Property property;
        json_t *(*judge)(const Judgement *judgement, const Tree *tree);
    } judges[] = {{PROPERTY_METADATA_PREFIX, metadata_prefix_judge},
                  {PROPERTY_WRITE_PREFIX, write_prefix_judge}};
    g_auto(Tree) tree = {NULL};
    json_t *crash;
    size_t index;

    tree_index(&tree, json_object_get(observation, "tree"));
    for (size_t i = 0; i < G_N_ELEMENTS(judges); i++) {
        json_array_foreach(json_object_get(observation, "crashes"), index, crash) {
            Judgement judgement = oracle_judgement(classifier->oracle, crash);
            g_autoptr(json_t) breach = g_hash_table_contains(tree.entries, "/")
                                           ? judges[i].judge(&judgement, &tree)
                                           : json_pack("{ss}", "found", "there is no tree");

            if (breach) {
                mark_broken(classifier, state, judges[i].property);
                if (!quiet && classifier->promised & PROPERTY_BIT(judges[i].property)) {
                    add_suspect(classifier, state, judges[i].property, crash, breach);
                }
                break;
            }
        }
    }
}

static void judge_observation(const Classifier *classifier, json_t *observation)
{
    json_t *state = state_of(classifier, observation);
    json_t *crash = json_array_get(json_object_get(observation, "crashes"), 0);
    /* What does not mount breaks nearly everything, and one finding says it all. */
    bool quiet = observation_breach(observation, PROPERTY_MOUNTABLE) &&
                 classifier->promised & PROPERTY_BIT(PROPERTY_MOUNTABLE);
    g_autoptr(json_t) third = json_pack("{ss}", "found", "a third state");

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const json_t *breach = observation_breach(observation, property);

        if (property == PROPERTY_ATOMIC && g_str_equal(json_text(state, "role"), "other")) {
            breach = third;
        }
        if (!breach) {
            continue;
        }
        mark_broken(classifier, state, property);
        if (classifier->promised & PROPERTY_BIT(property) &&
            (!quiet || property == PROPERTY_MOUNTABLE || property == PROPERTY_KERNEL_CLEAN ||
             property == PROPERTY_ATOMIC)) {
            add_suspect(classifier, state, property, crash, breach);
        }
    }
    if (classifier->oracle) {
        judge_durability(classifier, state, observation, quiet);
        judge_prefixes(classifier, state, observation, quiet);
    }
}

static json_t *final_crash(const json_t *state)
{
    json_t *crash;
    size_t index;

    json_array_foreach(json_object_get(state, "crashes"), index, crash) {
        if (json_flag(crash, "final")) {
            return crash;
        }
    }
    return NULL;
}

/* The state after the last write is a final one, so any other is one too many. */
static void judge_final_states(const Classifier *classifier, const json_t *last_id)
{
    g_autoptr(json_t) breach =
        json_pack("{ss}", "found", "another state after the workload has ended");
    const char *id;
    json_t *state;

    json_object_foreach(classifier->states, id, state) {
        if (final_crash(state) && !g_str_equal(id, json_string_value(last_id))) {
            mark_broken(classifier, state, PROPERTY_SINGLE_FINAL_STATE);
            if (classifier->promised & PROPERTY_BIT(PROPERTY_SINGLE_FINAL_STATE)) {
                add_suspect(classifier, state, PROPERTY_SINGLE_FINAL_STATE, final_crash(state),
                            breach);
            }
        }
    }
}

static json_t *list_states(const Classifier *classifier)
{
    static const char *const roles[] = {"before", "after", "other"};
    json_t *list = json_array(), *state;
    const char *id;

    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        json_object_foreach(classifier->states, id, state) {
            if (!g_str_equal(json_text(state, "role"), roles[i])) {
                continue;
            }
            json_t *names = json_array();
            for (Property property = 0; property < PROPERTY_COUNT; property++) {
                if (json_flag(json_object_get(state, "broken"), properties[property].name)) {
                    json_array_append_new(names, json_string(properties[property].name));
                }
            }
            json_object_set_new(state, "broken", names);
            json_array_append(list, state);
        }
    }
    return list;
}

bool classify_can_judge(const Evidence *evidence, Property property)
{
    switch (property) {
    case PROPERTY_DURABLE:
    case PROPERTY_METADATA_PREFIX:
        return evidence->history != NULL;
    case PROPERTY_WRITE_PREFIX:
        return evidence->history && !evidence->history->lacks_data;
    default:
        return property != PROPERTY_NO_STALE_DATA || evidence->filled;
    }
}

json_t *classify(const Evidence *evidence, const json_t *examined)
{
    const json_t *observations = json_object_get(examined, "observations");
    const json_t *before = json_array_get(observations, (size_t)json_int(examined, "before"));
    const json_t *last = json_array_get(observations, (size_t)json_int(examined, "after"));
    PropertySet promised =
        evidence->profile->promises | evidence->test->expects | PROPERTY_BIT(PROPERTY_CHECK);
    g_autoptr(Oracle) oracle = evidence->history ? oracle_new(evidence->history, evidence->profile,
                                                              evidence->contents, false)
                                                 : NULL;
    g_autoptr(Oracle) claims =
        !oracle || promised & PROPERTY_BIT(PROPERTY_DURABLE)
            ? NULL
            : oracle_new(evidence->history, evidence->profile, evidence->contents, true);
    g_autoptr(json_t) before_id = classify_state_id(before);
    g_autoptr(json_t) last_id = classify_state_id(last);
    g_autoptr(json_t) states = json_object();
    /* If the workload left changes in memory, its last write does not lead to the state after it.
     */
    bool complete = !oracle || oracle_is_final(oracle, json_object_get(last, "tree"));
    Classifier classifier = {evidence,
                             promised,
                             oracle,
                             claims,
                             before_id,
                             complete ? last_id : NULL,
                             json_object_get(before, "tree"),
                             json_object(),
                             states,
                             json_array()};
    json_t *observation;
    size_t index;

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (classify_can_judge(evidence, property)) {
            json_object_set_new(classifier.holds, properties[property].name, json_true());
        }
    }
    json_array_foreach(observations, index, observation) {
        if (json_array_size(json_object_get(observation, "crashes"))) {
            judge_observation(&classifier, observation);
        }
    }
    judge_final_states(&classifier, last_id);
    return json_pack("{so* so so sO so}", "outcomes", outcomes_list(evidence->test, observations),
                     "properties", classifier.holds, "states", list_states(&classifier), "before",
                     before_id, "suspects", classifier.suspects);
}
