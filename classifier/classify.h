/* From a job's observations to its states, properties and suspects: the findings yet to be
 * confirmed. */
#pragma once

#include "classifier/oracle.h"
#include "model/testcase.h"

typedef struct {
    const History *history; /* NULL if the trace is from a log */
    const Profile *profile;
    const TestCase *test;
    Contents *contents;
    bool filled; /* the free space had the marker */
} Evidence;

/* A property that cannot be judged is left out of "properties", unless it is seen to be broken. */
bool classify_can_judge(const Evidence *evidence, Property property);

/*
 * Returns "properties", "states", "before", "suspects", "unjudged", the history's "complaint" and,
 * for a litmus test, "outcomes". A suspect has "property", "consequence", "state", "path",
 * "expected", "found" and the "crash" that shows it. Those of one property come best first.
 */
json_t *classify(const Evidence *evidence, const json_t *examined);

/* Returns the id of the state that an observation shows. */
json_t *classify_state_id(const json_t *observation);
