/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "classifier/classify.h"

#include "classifier/complaints.h"
#include "classifier/diff.h"
#include "classifier/docket.h"
#include "classifier/facts.h"
#include "classifier/losses.h"
#include "classifier/oracle.h"
#include "classifier/outcomes.h"
#include "classifier/phases.h"
#include "classifier/prefix.h"
#include "classifier/unjudged.h"

typedef struct {
    Arena *arena;
    const Evidence *evidence;
    PropertySet promised;
    Oracle *oracle;
    Oracle *claims; /* NULL unless the test makes any. They count even if `durable` does not */
    const Observation *before; /* NULL without the references */
    const char *after;         /* the id of that state, or NULL */
    GHashTable *by_id;
    GPtrArray *states; /* in the order of discovery */
    Classification result;
    Docket docket;
} Classifier;

static Plea plea_of(const Evidence *evidence, Property property, const Logs *logs)
{
    const TestCase *test = evidence->test;
    Plea plea = {evidence->profile->settings, test->skeleton, NULL, evidence->setting,
                 .logs = logs};

    plea.signature.consequence = (Consequence)property;
    plea.signature.facts |= FACT_IF(ASKED, test->expects & PROPERTY_BIT(property));
    return plea;
}

/* The drive's part in it is what all the crashes that leave it have in common. */
static Facts facts_of_state(const Classifier *classifier, const State *state, Crashes crashes)
{
    Facts facts = FACT(UNFLUSHED) | FACT(REORDERED);

    EACH(crash, crashes) {
        facts &= crash_is_unflushed(crash, crash->promises[1])
                     ? FACT(UNFLUSHED)
                     : FACT_IF(REORDERED, crash->reordered);
    }
    if (classifier->oracle) {
        Judgement judgement = oracle_judgement(classifier->arena, classifier->oracle, crashes.at);

        facts |= facts_of_tree(&judgement);
    }
    return facts | FACT_IF(INCONSISTENT, state->broken & PROPERTY_BIT(PROPERTY_CONSISTENT));
}

static void complain(Classifier *classifier, Property property, Crashes crashes,
                     const Complaint *complaint, const Logs *logs, bool quiet)
{
    g_autoptr(Arena) scratch = arena_new();
    Plea plea = plea_of(classifier->evidence, property, logs);
    bool counts = !quiet && classifier->promised & PROPERTY_BIT(property);

    plea.signature.facts |=
        counts ? facts_of_state(classifier, classifier->docket.state, crashes) : 0;
    docket_enter(
        &classifier->docket,
        complaints_judge(scratch, classifier->evidence->waivers, plea,
                         counts ? complaint : &(Complaint){"/", .found = complaint->found}),
        crashes.at, counts);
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
    return classifier->evidence->is_retraced && classifier->oracle &&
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

/* Returns whether any is waived. */
static bool find_breaches(Classifier *classifier, const Oracle *oracle,
                          const Observation *observation, bool count)
{
    uint32_t blind = classifier->evidence->history->blind_step;
    bool waived = false;

    EACH(crash, observation->crashes) {
        g_autoptr(Arena) scratch = arena_new();

        if ((!blind || crash->steps < blind) &&
            (count || !(classifier->docket.state->broken & PROPERTY_BIT(PROPERTY_DURABLE)))) {
            waived |=
                docket_enter(&classifier->docket,
                             oracle_judge(scratch, oracle, observation->tree, crash), crash, count);
        }
    }
    return waived;
}

static void judge_durability(Classifier *classifier, const Observation *observation, bool quiet)
{
    bool promised = classifier->promised & PROPERTY_BIT(PROPERTY_DURABLE);

    if ((find_breaches(classifier, classifier->oracle, observation, promised && !quiet) ||
         !promised) &&
        classifier->claims && !quiet) {
        find_breaches(classifier, classifier->claims, observation, true);
    }
}

static void judge_prefix(Classifier *classifier, const Observation *observation, Property property,
                         bool quiet)
{
    g_autoptr(Arena) scratch = arena_new();
    TreeIndex tree = tree_index(scratch, observation->tree);

    EACH(crash, observation->crashes) {
        Judgement judgement = oracle_judgement(scratch, classifier->oracle, crash);
        Complaint complaint = !g_hash_table_contains(tree.entries, "/")
                                  ? (Complaint){"/", .found = "there is no tree"}
                              : property == PROPERTY_WRITE_PREFIX
                                  ? write_prefix_judge(&judgement, &tree)
                                  : metadata_prefix_judge(&judgement, &tree);

        if (complaint.found) {
            complain(classifier, property, (Crashes){crash, 1}, &complaint, &observation->logs,
                     quiet);
            return;
        }
    }
}

static void judge_observation(Classifier *classifier, const Observation *observation)
{
    State *state = state_of(classifier, observation);
    /* What does not mount breaks nearly everything, and one finding says it all. */
    bool quiet = observation->broken.of[PROPERTY_MOUNTABLE] &&
                 classifier->promised & PROPERTY_BIT(PROPERTY_MOUNTABLE);

    docket_turn_to(&classifier->docket, state, observation->images);
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (observation->broken.of[property]) {
            complain(classifier, property, observation->crashes, observation->broken.of[property],
                     &observation->logs,
                     quiet && property != PROPERTY_MOUNTABLE && property != PROPERTY_KERNEL_CLEAN);
        }
    }
    if (classifier->before && state->role == ROLE_OTHER) {
        complain(classifier, PROPERTY_ATOMIC, observation->crashes,
                 &(Complaint){"/", .found = "a third state"}, &observation->logs, false);
    }
    if (classifier->oracle) {
        judge_durability(classifier, observation, quiet);
    }
    if (classifier->oracle && !classifier->evidence->after_errors &&
        !classifier->evidence->history->opaque.count) {
        judge_prefix(classifier, observation, PROPERTY_METADATA_PREFIX, quiet);
        judge_prefix(classifier, observation, PROPERTY_WRITE_PREFIX, quiet);
    }
}

/* The state after the last write is a final one, so any other is one too many. */
static void judge_final_state(Classifier *classifier, State *state, const char *last)
{
    docket_turn_to(&classifier->docket, state, state->images);
    EACH(crash, state->crashes) {
        if (crash->final && g_strcmp0(state->id, last) != 0) {
            complain(classifier, PROPERTY_SINGLE_FINAL_STATE, (Crashes){crash, 1},
                     &(Complaint){"/", .found = "another state after the workload has ended"},
                     &state->logs, false);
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
    LIST_EXTEND(classifier->arena, classifier->result.suspects, classifier->docket.further);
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
    const History *history =
        evidence->history && !evidence->history->mismatch ? evidence->history : NULL;

    switch (property) {
    case PROPERTY_CHECK:
        return testcase_has_verdict(evidence->test);
    case PROPERTY_DURABLE:
        return history != NULL;
    case PROPERTY_METADATA_PREFIX:
        return history && !history->opaque.count;
    case PROPERTY_WRITE_PREFIX:
        return history && !history->lacks_data && !history->opaque.count;
    default:
        return property != PROPERTY_NO_STALE_DATA || evidence->filled;
    }
}

static bool has_claims(const History *history)
{
    EACH_IN(const Checkpoint, checkpoint, history->checkpoints) {
        if (checkpoint->kind == CHECKPOINT_CLAIM && checkpoint->subjects.count) {
            return true;
        }
    }
    return false;
}

static Oracle *oracle_of(const Evidence *evidence, bool claims_only)
{
    return classify_can_judge(evidence, PROPERTY_DURABLE) &&
                   (!claims_only || has_claims(evidence->history))
               ? oracle_new((Judgement){evidence->history, evidence->profile, evidence->waivers,
                                        plea_of(evidence, PROPERTY_DURABLE, NULL), !claims_only,
                                        evidence->sound, .contents = evidence->contents})
               : NULL;
}

/* Returns the suspects of what has gone wrong with no power cut. */
static Findings judge_incident(Arena *arena, const Evidence *evidence, Plea plea,
                               const Complaint *complaint, Classification *result)
{
    Findings before = result->suspects, found;

    result->suspects = (Findings){0};
    docket_enter(&(Docket){arena, evidence, .result = result},
                 complaints_judge(arena, evidence->waivers, plea, complaint),
                 &(Crash){.writes = ""}, true);
    found = result->suspects;
    result->suspects = before;
    return found;
}

void classify_trouble(Arena *arena, const Evidence *evidence, const Complaint *trouble,
                      const char *log, Classification *result)
{
    Logs logs = {.of[STEP_KERNEL] = log};

    result->complaints = judge_incident(
        arena, evidence, plea_of(evidence, PROPERTY_KERNEL_CLEAN, &logs), trouble, result);
}

static void judge_live(Arena *arena, const Evidence *evidence, Classification *result)
{
    const History *history = evidence->history;
    Texts said = history->complaints;
    Logs logs = {0};
    Plea plea = plea_of(evidence, PROPERTY_CONSISTENT, &logs);

    if (said.count) {
        classify_trouble(arena, evidence,
                         &(Complaint){"/", *said.at, {said.at + 1, said.count - 1}}, NULL, result);
    }
    if (history->mismatch) {
        const char *found = arena_printf(arena, "after the workload %s, by no call that it made",
                                         history->mismatch);
        g_autoptr(Oracle) oracle =
            oracle_new((Judgement){history, evidence->profile, .contents = evidence->contents});
        Judgement whole = oracle_judgement(arena, oracle, &(Crash){0});

        whole.ceiling = UINT32_MAX - 1;
        plea.signature.facts |= FACT(LIVE) | facts_of_tree(&whole);
        Findings suspects =
            judge_incident(arena, evidence, plea, &(Complaint){"/", .found = found}, result);
        LIST_EXTEND(arena, result->suspects, suspects);
    }
}

static Classification classify_trace(Arena *arena, const Evidence *evidence,
                                     const Examined *examined)
{
    PropertySet promised = classify_promised(evidence->profile, evidence->test);
    g_autoptr(Oracle) oracle = oracle_of(evidence, false), claims = oracle_of(evidence, true);
    g_autoptr(GHashTable) by_id = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) states = g_ptr_array_new();
    Classifier classifier = {arena,  evidence,       promised,        oracle,
                             claims, .by_id = by_id, .states = states};
    Classification *result = &classifier.result;

    classifier.docket = (Docket){arena, evidence, .result = result};
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        result->properties.judged |=
            classify_can_judge(evidence, property) ? PROPERTY_BIT(property) : 0;
    }
    result->properties.judged &= examined->has_references ? ~0U : ~PROPERTIES_OF_REFERENCES;
    judge_all(&classifier, examined);
    result->outcomes = outcomes_list(arena, evidence->test, examined->observations);
    result->losses =
        oracle ? losses_list(arena, evidence, classifier.before, result->states) : (Texts){0};
    if (evidence->history) {
        judge_live(arena, evidence, result);
        result->unjudged = unjudged_list(arena, evidence->history, evidence->profile,
                                         promised & PROPERTY_BIT(PROPERTY_DURABLE));
    }
    return *result;
}

void classify_merge(Arena *arena, WaivedList *waived, Leads *leads, const Classification *more)
{
    EACH(entry, more->waived) {
        waived_add(arena, waived, *entry);
    }
    EACH(lead, more->leads) {
        leads_add(arena, leads, *lead);
    }
}

Classification classify(Arena *arena, const Evidence *evidence, const Examined *examined)
{
    if (!evidence->earlier) {
        return classify_trace(arena, evidence, examined);
    }
    Examined during = phases_during_recovery(arena, examined, evidence->earlier),
             after = phases_after_recovery(arena, examined);
    Evidence earlier = evidence->earlier->evidence;

    earlier.setting = evidence->setting;

    Classification first = classify(arena, &earlier, &during),
                   second = classify_trace(arena, evidence, &after);

    first.properties.broken |= second.properties.broken;
    first.complaints = second.complaints;
    classify_merge(arena, &first.waived, &first.leads, &second);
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
