/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/classify.h"

#include "classifier/diff.h"
#include "classifier/losses.h"
#include "classifier/oracle.h"
#include "classifier/outcomes.h"
#include "classifier/phases.h"
#include "classifier/prefix.h"
#include "classifier/unjudged.h"

#define MAX_BREACHES_PER_STATE 8

typedef struct {
    Arena *arena;
    const Evidence *evidence;
    PropertySet promised;
    Oracle *oracle;
    Oracle *held, *claims;     /* unless NULL, these decide in its place what is a finding */
    const Observation *before; /* NULL without the references */
    const char *after;         /* the id of that state, or NULL */
    GHashTable *by_id;
    GPtrArray *states; /* in the order of discovery */
    Classification result;
    Findings further; /* suspects that a state has besides its first, which go last */
} Classifier;

static void mark_broken(Classifier *classifier, State *state, Property property)
{
    classifier->result.properties.broken |= PROPERTY_BIT(property);
    state->broken |= PROPERTY_BIT(property);
}

static void complain(Classifier *classifier, State *state, Property property, const Crash *crash,
                     Complaint complaint, bool quiet)
{
    Arena *arena = classifier->arena;

    mark_broken(classifier, state, property);
    if (!quiet && classifier->promised & PROPERTY_BIT(property)) {
        LIST_ADD(arena, classifier->result.suspects,
                 {property, (Consequence)property, state->id, arena_text(arena, complaint.path),
                  properties[property].asks, arena_text(arena, complaint.found), .crash = *crash});
    }
}

/* Where timers fire, the workload's end is reached with more or fewer of its time stamps. */
static bool is_after(const Classifier *classifier, const Observation *observation)
{
    if (g_strcmp0(observation->state, classifier->after) == 0) {
        return true;
    }
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (observation->broken.of[property] && classifier->promised & PROPERTY_BIT(property) &&
            property != PROPERTY_CHECK) {
            return false;
        }
    }
    return classifier->evidence->is_retraced &&
           oracle_is_final(classifier->oracle, observation->tree);
}

static State *state_of(Classifier *classifier, const Observation *observation)
{
    const Observation *before = classifier->before;
    const char *id = observation->state;
    State *state = g_hash_table_lookup(classifier->by_id, id);
    Arena *arena = classifier->arena;

    if (!state) {
        state = ARENA_NEW(arena, State, id, ROLE_OTHER, 0, observation->found_at,
                          .tree = observation->tree, .logs = observation->logs);
        g_hash_table_insert(classifier->by_id, (gpointer)id, state);
        g_ptr_array_add(classifier->states, state);
        if (before) {
            state->role = g_str_equal(id, before->state)      ? ROLE_BEFORE
                          : is_after(classifier, observation) ? ROLE_AFTER
                                                              : ROLE_OTHER;
            state->diff =
                diff_trees(arena, before->tree, state->tree, classifier->evidence->contents);
        }
    }
    state->images += observation->images;
    LIST_EXTEND(arena, state->crashes, observation->crashes);
    return state;
}

/*
 * Makes suspects of the first few breaches that @oracle finds, and of one for each other
 * consequence. If @quiet, it stops at the first. Returns whether there is any.
 */
static bool find_breaches(Classifier *classifier, const Oracle *oracle,
                          const Observation *observation, bool quiet)
{
    uint64_t known = 0; /* a bit for each consequence */
    uint32_t blind = classifier->evidence->history->blind_step;

    EACH(crash, observation->crashes) {
        g_autoptr(Arena) scratch = arena_new();
        Breaches breaches = blind && crash->steps >= blind
                                ? (Breaches){0}
                                : oracle_judge(scratch, oracle, observation->tree, crash);
        ptrdiff_t room = known ? 0 : MAX_BREACHES_PER_STATE;

        if (breaches.count && quiet) {
            return true;
        }
        EACH(breach, breaches) {
            Findings *list =
                breach - breaches.at < room ? &classifier->result.suspects : &classifier->further;

            if (list != &classifier->further || !(known >> breach->consequence & 1)) {
                Finding *suspect =
                    LIST_ADD(classifier->arena, *list, breach_describe(classifier->arena, breach));

                suspect->state = observation->state;
                suspect->crash = *crash;
                known |= 1ULL << breach->consequence;
            }
        }
    }
    return known;
}

G_STATIC_ASSERT(CONSEQUENCE_COUNT <= 64);

static void judge_durability(Classifier *classifier, State *state, const Observation *observation,
                             bool quiet)
{
    const Oracle *others[] = {classifier->claims, classifier->held};

    if (find_breaches(classifier, classifier->oracle, observation, quiet || classifier->claims)) {
        mark_broken(classifier, state, PROPERTY_DURABLE);
        for (size_t i = 0; i < G_N_ELEMENTS(others) && others[i] && !quiet; i++) {
            find_breaches(classifier, others[i], observation, false);
        }
    }
}

static void judge_prefix(Classifier *classifier, State *state, const Observation *observation,
                         Property property, bool quiet)
{
    g_autoptr(Arena) scratch = arena_new();
    TreeIndex tree = tree_index(scratch, observation->tree);

    EACH(crash, observation->crashes) {
        Judgement judgement = oracle_judgement(scratch, classifier->oracle, crash);
        Complaint complaint =
            !g_hash_table_contains(tree.entries, "/") ? (Complaint){"/", "there is no tree"}
            : property == PROPERTY_WRITE_PREFIX       ? write_prefix_judge(&judgement, &tree)
                                                      : metadata_prefix_judge(&judgement, &tree);

        if (complaint.found) {
            complain(classifier, state, property, crash, complaint, quiet);
            return;
        }
    }
}

/* Where the repair is known to leave damage, a kernel that names that damage is right. */
static bool names_known_damage(const Classifier *classifier, const Observation *observation)
{
    const Evidence *evidence = classifier->evidence;

    return observation->broken.of[PROPERTY_CONSISTENT] &&
           unjudged_keeps_damage(evidence->profile) &&
           !(evidence->test->expects & PROPERTY_BIT(PROPERTY_KERNEL_CLEAN)) &&
           g_regex_match(evidence->profile->kernel_complaint,
                         observation->broken.of[PROPERTY_KERNEL_CLEAN]->found, 0, NULL);
}

static void judge_observation(Classifier *classifier, const Observation *observation)
{
    State *state = state_of(classifier, observation);
    /* What does not mount breaks nearly everything, and one finding says it all. */
    bool quiet = observation->broken.of[PROPERTY_MOUNTABLE] &&
                 classifier->promised & PROPERTY_BIT(PROPERTY_MOUNTABLE);

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (observation->broken.of[property]) {
            complain(classifier, state, property, observation->crashes.at,
                     *observation->broken.of[property],
                     property == PROPERTY_KERNEL_CLEAN ? names_known_damage(classifier, observation)
                                                       : quiet && property != PROPERTY_MOUNTABLE);
        }
    }
    if (classifier->before && state->role == ROLE_OTHER) {
        complain(classifier, state, PROPERTY_ATOMIC, observation->crashes.at,
                 (Complaint){"/", "a third state"}, false);
    }
    if (classifier->oracle) {
        judge_durability(classifier, state, observation, quiet);
    }
    if (classifier->oracle && !classifier->evidence->after_errors &&
        !classifier->evidence->history->opaque.count) {
        judge_prefix(classifier, state, observation, PROPERTY_METADATA_PREFIX, quiet);
        judge_prefix(classifier, state, observation, PROPERTY_WRITE_PREFIX, quiet);
    }
}

/* The state after the last write is a final one, so any other is one too many. */
static void judge_final_state(Classifier *classifier, State *state, const char *last)
{
    EACH(crash, state->crashes) {
        if (crash->final && g_strcmp0(state->id, last) != 0) {
            complain(classifier, state, PROPERTY_SINGLE_FINAL_STATE, crash,
                     (Complaint){"/", "another state after the workload has ended"}, false);
            return;
        }
    }
}

static void judge_all(Classifier *classifier, const Examined *examined)
{
    const Observation *last =
        examined->has_references ? &examined->observations.at[examined->after] : NULL;
    GPtrArray *states = classifier->states;

    if (last) {
        classifier->before = &examined->observations.at[examined->before];
        classifier->result.before = classifier->before->state;
        /* The last write leads to the state after only if no change was left in memory. */
        classifier->after = !classifier->oracle || oracle_is_final(classifier->oracle, last->tree)
                                ? last->state
                                : NULL;
        classifier->result.unsettled = classifier->after ? NULL : last->state;
    }
    EACH(observation, examined->observations) {
        if (observation->crashes.count) {
            judge_observation(classifier, observation);
        }
    }
    for (unsigned i = 0; last && i < states->len; i++) {
        judge_final_state(classifier, states->pdata[i],
                          classifier->evidence->unsettled ? classifier->evidence->unsettled
                                                          : last->state);
    }
    LIST_EXTEND(classifier->arena, classifier->result.suspects, classifier->further);
    for (Role role = 0; role <= ROLE_OTHER; role++) {
        for (unsigned i = 0; i < states->len; i++) {
            if (((State *)states->pdata[i])->role == role) {
                LIST_ADD(classifier->arena, classifier->result.states, *(State *)states->pdata[i]);
            }
        }
    }
}

PropertySet classify_promised(const Profile *profile, const TestCase *test)
{
    return profile->promises | test->expects | PROPERTY_BIT(PROPERTY_CHECK);
}

bool classify_can_judge(const Evidence *evidence, Property property)
{
    switch (property) {
    case PROPERTY_CHECK:
        return testcase_has_verdict(evidence->test);
    case PROPERTY_DURABLE:
        return evidence->history != NULL;
    case PROPERTY_METADATA_PREFIX:
        return evidence->history && !evidence->history->opaque.count;
    case PROPERTY_WRITE_PREFIX:
        return evidence->history && !evidence->history->lacks_data &&
               !evidence->history->opaque.count;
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

static Classification classify_trace(Arena *arena, const Evidence *evidence,
                                     const Examined *examined)
{
    const Profile *profile = evidence->profile;
    PropertySet promised = classify_promised(profile, evidence->test);
    bool durable = promised & PROPERTY_BIT(PROPERTY_DURABLE);
    bool limited = profile->quirks & LIMITING_QUIRKS &&
                   !(evidence->test->expects & PROPERTY_BIT(PROPERTY_DURABLE));
    g_autoptr(Oracle) oracle = oracle_if(true, evidence, TERMS_ALL);
    g_autoptr(Oracle) held = oracle_if(durable && limited, evidence, TERMS_PROFILE);
    g_autoptr(Oracle) claims = oracle_if(!durable || limited, evidence, TERMS_CLAIMS);
    g_autoptr(GHashTable) by_id = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) states = g_ptr_array_new();
    Classifier classifier = {arena, evidence, promised,       oracle,
                             held,  claims,   .by_id = by_id, .states = states};
    Classification *result = &classifier.result;

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        result->properties.judged |=
            classify_can_judge(evidence, property) ? PROPERTY_BIT(property) : 0;
    }
    result->properties.judged &= examined->has_references ? ~0U : ~PROPERTIES_OF_REFERENCES;
    judge_all(&classifier, examined);
    result->outcomes = outcomes_list(arena, evidence->test, examined->observations);
    if (oracle) {
        result->losses = losses_list(arena, evidence, classifier.before, result->states);
        result->complaint = arena_text(arena, evidence->history->complaint);
        result->unjudged =
            unjudged_list(arena, evidence->history, profile,
                          promises_quirks(profile, limited ? TERMS_PROFILE : TERMS_ALL), durable);
    }
    return *result;
}

Classification classify(Arena *arena, const Evidence *evidence, const Examined *examined)
{
    if (!evidence->earlier) {
        return classify_trace(arena, evidence, examined);
    }
    Examined during = phases_during_recovery(arena, examined, evidence->earlier),
             after = phases_after_recovery(arena, examined);
    Classification first = classify(arena, &evidence->earlier->evidence, &during),
                   second = classify_trace(arena, evidence, &after);

    first.properties.broken |= second.properties.broken;
    first.complaint = second.complaint;
    first.unjudged = second.unjudged;
    LIST_EXTEND(arena, first.states, second.states);
    EACH(suspect, second.suspects) {
        if (g_strcmp0(suspect->promise, PROMISE_OF_SETUP) == 0) {
            suspect->promise = "the recovery before had shown it";
        }
        LIST_ADD(arena, first.suspects, *suspect);
    }
    return first;
}
