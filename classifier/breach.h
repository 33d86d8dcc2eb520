/*
 * A breach of durability: an object with "consequence", "path", "expected", "found", and the
 * "promise" that it breaks.
 */
#pragma once

#include "classifier/promises.h"
#include "model/bytes.h"

/* One judgement: of a crash after @passed checkpoints, whose writes know the workload up to
 * @ceiling. */
typedef struct {
    const History *history;
    const Profile *profile;
    unsigned quirks; /* those of the profile that apply */
    bool unsynced;   /* what has no promise at all is judged too */
    const Promises *promises;
    Contents *contents;
    Bytes *bytes;
    uint32_t passed, ceiling;
} Judgement;

/* @kind is the part of the consequence after "durable/". Takes @expected and @found. */
void breach_add(json_t *breaches, const char *kind, const char *path, char *expected, char *found,
                const Checkpoint *promise);

/* Whether @breach, which may be NULL, is of something that had no promise. */
bool breach_is_unsynced(const json_t *breach);

/* Adds a breach for each promised field of @node that the recovered @entry does not honour. */
void breach_check_inode(const Judgement *judgement, const Node *node, const json_t *entry,
                        json_t *breaches);

/* Whether @value is among those from position @from to the ceiling. NULL stands for absent. */
bool breach_ever_was(const Judgement *judgement, const GArray *changes, uint32_t from,
                     const json_t *value);

typedef struct {
    int64_t promised, low, high;
} Bounds;

/* Of a number from its @promise, or else from the inode's birth, to the ceiling. */
Bounds breach_bounds(const Judgement *judgement, const Node *node, const char *field,
                     const Checkpoint *promise, bool changes_add_up);

/* Returns the position by which the calls that overlapped a @promise had ended. */
uint32_t breach_settled(const Judgement *judgement, const Checkpoint *promise);
