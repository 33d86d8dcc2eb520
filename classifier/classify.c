#include "classifier/classify.h"

#include "classifier/consequence.h"
#include "classifier/diff.h"
#include "classifier/outcomes.h"
#include "classifier/prefix.h"
#include "classifier/unjudged.h"
#include "tester/observation.h"

#define STATE_ID_LENGTH 12
#define MAX_BREACHES_PER_STATE 8

typedef struct {
    const Evidence *evidence;
    PropertySet promised;
    Oracle *oracle;
    Oracle *held, *claims;  /* unless NULL, these decide in its place what is a finding */
    json_t *before, *after; /* state ids; the second may be NULL */
    const json_t *before_tree;
    json_t *holds;  /* by property */
    json_t *states; /* by id */
    json_t *suspects;
    json_t *further; /* those that a state has besides its first, which go last */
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

static json_t *suspect_new(const json_t *state, Property property, json_t *crash,
                           const json_t *breach)
{
    json_t *suspect =
        json_pack("{ss ss ss ss ss}", "property", properties[property].name, "consequence",
                  properties[property].name, "state", json_text(state, "id"), "path", "/",
                  "expected", properties[property].asks);

    json_object_update(suspect, (json_t *)breach);
    json_object_set(suspect, "crash", crash);
    return suspect;
}

static void add_suspect(const Classifier *classifier, const json_t *state, Property property,
                        json_t *crash, const json_t *breach)
{
    json_array_append_new(classifier->suspects, suspect_new(state, property, crash, breach));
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

/*
 * Appends the first few breaches that @oracle finds to @first, and to @further one for each other
 * consequence. Without those lists it stops at the first. Returns whether there is any.
 */
static bool find_breaches(const Oracle *oracle, const json_t *state, const json_t *observation,
                          json_t *first, json_t *further)
{
    g_autoptr(json_t) known = json_array();
    json_t *crash, *breach;
    size_t index, rank;

    json_array_foreach(json_object_get(observation, "crashes"), index, crash) {
        g_autoptr(json_t) breaches =
            oracle_judge(oracle, json_object_get(observation, "tree"), crash);
        size_t room = json_array_size(known) ? 0 : MAX_BREACHES_PER_STATE;

        if (json_array_size(breaches) && !first) {
            return true;
        }
        json_array_foreach(breaches, rank, breach) {
            if (rank < room || !consequence_find(known, consequence_of(breach))) {
                json_array_append(known, breach);
                json_array_append_new(rank < room ? first : further,
                                      suspect_new(state, PROPERTY_DURABLE, crash, breach));
            }
        }
    }
    return json_array_size(known);
}

static void judge_durability(const Classifier *classifier, json_t *state, const json_t *observation,
                             bool quiet)
{
    json_t *first = quiet ? NULL : classifier->suspects;
    const Oracle *others[] = {classifier->claims, classifier->held};

    if (!find_breaches(classifier->oracle, state, observation, classifier->claims ? NULL : first,
                       classifier->further)) {
        return;
    }
    mark_broken(classifier, state, PROPERTY_DURABLE);
    for (size_t i = 0; i < G_N_ELEMENTS(others) && others[i] && first; i++) {
        find_breaches(others[i], state, observation, first, classifier->further);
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

static Oracle *oracle_if(bool needed, const Evidence *evidence, Terms terms)
{
    return needed && evidence->history
               ? oracle_new(evidence->history, evidence->profile, evidence->contents, terms)
               : NULL;
}

json_t *classify(const Evidence *evidence, const json_t *examined)
{
    const json_t *observations = json_object_get(examined, "observations");
    const json_t *before = json_array_get(observations, (size_t)json_int(examined, "before"));
    const json_t *last = json_array_get(observations, (size_t)json_int(examined, "after"));
    PropertySet promised =
        evidence->profile->promises | evidence->test->expects | PROPERTY_BIT(PROPERTY_CHECK);
    const Profile *profile = evidence->profile;
    bool durable = promised & PROPERTY_BIT(PROPERTY_DURABLE);
    bool limited = profile->quirks & LIMITING_QUIRKS &&
                   !(evidence->test->expects & PROPERTY_BIT(PROPERTY_DURABLE));
    g_autoptr(Oracle) oracle = oracle_if(true, evidence, TERMS_ALL);
    g_autoptr(Oracle) held = oracle_if(durable && limited, evidence, TERMS_PROFILE);
    g_autoptr(Oracle) claims = oracle_if(!durable || limited, evidence, TERMS_CLAIMS);
    g_autoptr(json_t) further = json_array();
    g_autoptr(json_t) before_id = classify_state_id(before);
    g_autoptr(json_t) last_id = classify_state_id(last);
    g_autoptr(json_t) states = json_object();
    /* If the workload left changes in memory, its last write does not lead to the state after it.
     */
    bool complete = !oracle || oracle_is_final(oracle, json_object_get(last, "tree"));
    Classifier classifier = {evidence,
                             promised,
                             oracle,
                             held,
                             claims,
                             before_id,
                             complete ? last_id : NULL,
                             json_object_get(before, "tree"),
                             json_object(),
                             states,
                             json_array(),
                             further};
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
    json_array_extend(classifier.suspects, further);
    json_t *unjudged =
        oracle
            ? unjudged_list(evidence->history, profile,
                            promises_quirks(profile, limited ? TERMS_PROFILE : TERMS_ALL), durable)
            : NULL;
    return json_pack("{ss* so* so* so so sO so}", "complaint",
                     oracle ? evidence->history->complaint : NULL, "unjudged", unjudged, "outcomes",
                     outcomes_list(evidence->test, observations), "properties", classifier.holds,
                     "states", list_states(&classifier), "before", before_id, "suspects",
                     classifier.suspects);
}
